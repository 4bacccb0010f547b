"""Which graphs the columns come from: the whole ones, cut to the gap, or their cores."""

import math
from typing import NamedTuple

from cfgdsl.arrays import Floats
from cfgdsl.backends.pricing.cores import Cores
from cfgdsl.backends.pricing.goal import Goal
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.parameters import CORES
from cfgdsl.backends.pricing.relaxation.master import Master
from cfgdsl.backends.pricing.relaxation.pricer import Pricer


class Root(NamedTuple):
    """The best duals under no decisions."""

    bound: float
    duals: Floats  # of the links
    least: Floats  # by block


class Graphs(NamedTuple):
    whole: Instance  # less the arcs that cannot help
    core: Instance | None


class Pricers:
    """One for the whole graphs, and perhaps one for their cores."""

    def __init__(self, master: Master, goal: Goal) -> None:
        self._master, self._goal = master, goal
        self.whole = self.active = self._pricer(master.instance)
        self.core: Pricer | None = None
        self.are_new = True  # and so have yet to hear of the master's decisions
        self._room = math.inf  # above the root's bound, for which the graphs were last cut

    @property
    def are_exact(self) -> bool:
        return self.active is self.whole

    @property
    def graphs(self) -> Graphs:
        return Graphs(self.whole.instance, self.core.instance if self.core else None)

    def _pricer(self, instance: Instance) -> Pricer:
        self.are_new = True
        return Pricer(instance, self._master.items, self._goal)

    def obey(self) -> None:
        """Take up the decisions that are in force in the master."""
        master, self.are_new = self._master, False
        for pricer in filter(None, (self.whole, self.core)):
            pricer.allow(master.allowed, master.tied_sides, master.open_sizes)

    def use(self, graphs: Graphs) -> None:
        if graphs != self.graphs:
            held = {each.instance: each for each in (self.whole, self.core) if each}
            whole, core = graphs
            self.whole = self.active = held.get(whole) or self._pricer(whole)
            self.core = (held.get(core) or self._pricer(core)) if core else None
            self.are_new = True

    def focus(self, duals: Floats) -> None:
        """From now on, price heavy blocks on the cores of these duals for as long as that pays."""
        self.core = self._pricer(Cores(self._master.instance, duals, self._goal.is_over).small())

    def narrow(self, root: Root) -> None:
        """Drop for good the arcs that the root's duals rule out, if the cutoff has come nearer."""
        room = self._master.instance.last_below(self._goal.cutoff) - root.bound
        if self.whole.arcs >= CORES.least_cut_arcs and room < CORES.cut_again * self._room:
            cores = Cores(self.whole.instance, root.duals, self._goal.is_over)
            self.whole = self.active = self._pricer(cores.exact(root.least + room))
            self._room = room
            if self.core and self.whole.arcs < CORES.worth_a_core * self.core.arcs:
                self.core = None
