"""Who does what: one thread proves, and all of them look for better rosters."""

import math
from contextlib import suppress
from itertools import chain

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends.exchange import Exchange
from cfgdsl.backends.pricing.cores import needs_cores
from cfgdsl.backends.pricing.days.proof import DayByDay
from cfgdsl.backends.pricing.days.splitting import windows_of
from cfgdsl.backends.pricing.goal import StoppedError
from cfgdsl.backends.pricing.heuristics.improver import Improver
from cfgdsl.backends.pricing.incumbent import Incumbent, News
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.parameters import PORTFOLIO, REPAIR
from cfgdsl.backends.pricing.proof.tree import Tree
from cfgdsl.backends.pricing.relaxation.frank_wolfe import with_limits_as_links
from cfgdsl.backends.pricing.relaxation.generation import Generator
from cfgdsl.backends.rows import Decomposition
from cfgdsl.backends.run import Run
from cfgdsl.backends.work import Timer, Work, in_turns, spend, until


class Portfolio:
    def __init__(self, instance: Instance, decomposition: Decomposition, run: Run) -> None:
        self._instance, self._run = instance, run
        arcs = sum(len(block.graph.head) for block in instance.blocks)
        threads = min(run.options.threads, max(PORTFOLIO.arcs_in_all_threads // arcs, 2))
        self._exchange: Exchange[News] = Exchange(threads, run)
        self._incumbent, *self._helpers = (
            Incumbent(instance, decomposition, run, self._exchange, each) for each in range(threads)
        )
        self._is_alone, self._is_heavy = threads == 1, needs_cores(instance)
        self._is_small = not self._is_heavy and len(instance.links.low) <= PORTFOLIO.many_links
        self._helpers_wait = self._is_small * PORTFOLIO.helpers_wait_seconds

    def solve(self, search: Work) -> None:
        self._run.raise_bound(self._instance.round_up(self._instance.floor))
        first, *others = np.random.default_rng(self._run.options.seed).spawn(len(self._helpers) + 1)
        works = [self._with_search(self._lead(first), search)]
        works += [self._help(*each) for each in enumerate(others)]
        self._exchange.work([*map(_stoppable, works, [self._incumbent, *self._helpers])])
        if self._run.is_cut_short:
            for helper in self._helpers:
                self._incumbent.take(helper.best)

    def _with_search(self, lead: Work, search: Work) -> Work:
        """Search has a share of small and of rewritten problems, and while there is no roster."""
        run, timer, searched = self._run, Timer(), 0.0
        cells = sum(block.size * block.length for block in self._instance.blocks)
        is_rewritten = self._incumbent.is_rewritten
        share = PORTFOLIO.search_share_if_rewritten if is_rewritten else PORTFOLIO.search_share
        head_start = PORTFOLIO.head_start_seconds + cells * PORTFOLIO.head_start_per_cell
        is_open = run.options.node_limit is None
        for _ in lead:
            yield
            is_wanted = is_rewritten or cells <= PORTFOLIO.small_cells or run.values is None
            while is_open and is_wanted and searched < share * (timer.seconds - head_start):
                turn = Timer()
                is_open = next(search, False) is None
                searched += turn.seconds
                self._incumbent.adopt()
                yield

    def _help(self, number: int, rng: np.random.Generator) -> Work:
        incumbent = self._helpers[number]
        spend(self._helpers_wait * 1e9)  # as if it were ahead, so that it has to wait
        yield
        improver = Improver(self._instance, incumbent, self._run, rng)
        is_mixed = number < PORTFOLIO.neighbourhood_threads
        improving = improver.work(with_neighbourhoods=is_mixed)
        if is_mixed:
            yield from until(improving, lambda: incumbent.lead)
            yield from in_turns((improver.dives(), PORTFOLIO.helper_dive_share), (improving, 1))
        yield from improving

    def _lead(self, rng: np.random.Generator) -> Work:
        instance, incumbent = self._instance, self._incumbent
        improver = Improver(instance, incumbent, self._run, rng)
        improving = improver.work()
        yield from self._prepare(improver, improving)
        generator = Generator(instance, incumbent)
        if solution := improver.repair.solution:
            generator.suggest(solution)
        tree = Tree(generator, rng)
        proof = self._prove(tree, generator, improver.repair.duals)

        def is_slow() -> bool:
            return improver.timer.seconds >= PORTFOLIO.slow_root_seconds

        is_shared = self._is_alone or len(instance.links.low) > PORTFOLIO.too_many_links
        yield from until(proof, lambda: not tree.is_at_root or (is_shared and is_slow()))
        yield from until(in_turns((proof, 1), (improving, 1)), lambda: not tree.is_at_root)
        is_lone = self._is_alone or improver.timer.seconds >= PORTFOLIO.very_slow_root_seconds

        def is_helped() -> bool:
            return not is_lone and improver.timer.seconds >= self._helpers_wait

        lone = (proof, 1.0), (improving, PORTFOLIO.lone_repair_share)
        yield from until(chain(until(in_turns(*lone), is_helped), proof), lambda: incumbent.lead)
        if not incumbent.lead or self._is_past_limit(tree):
            return
        dives = improver.dives()
        rest = chain(
            improver.dive(),
            until(in_turns(*lone, (dives, PORTFOLIO.lone_dive_share)), is_helped),
            in_turns((proof, 1), (dives, PORTFOLIO.dive_share)),
        )
        if len(windows := windows_of(instance)) > 1:
            by_day = DayByDay(instance, incumbent, self._run, rng).prove(windows)
            yield from in_turns((by_day, PORTFOLIO.day_share), (rest, 1))
        yield from rest

    def _is_past_limit(self, tree: Tree) -> bool:
        limit = self._run.options.node_limit
        return limit is not None and tree.nodes > limit

    def _prepare(self, improver: Improver, improving: Work) -> Work:
        """A first roster and first duals, and both for longer where the master is large."""
        instance, links = self._instance, len(self._instance.links.low)
        if self._is_small:
            if not self._is_alone:
                yield from improver.repair.cycle(REPAIR.hasty_sweeps)
            if self._is_alone or self._run.values is None:
                yield from improver.cycle(improver.repair)
            return
        if self._run.values is None and self._is_alone:
            yield from improver.cycle(improver.repair)
        generator = Generator(with_limits_as_links(instance), self._incumbent)
        bounding = self._bound_without_master(generator)
        for _ in bounding:
            yield
            if self._incumbent.duals and generator.bursts.method.sweeps >= PORTFOLIO.first_sweeps:
                break
        if links > PORTFOLIO.many_links:
            share = 1.0 if links <= PORTFOLIO.too_many_links else PORTFOLIO.bounding_share
            for _ in in_turns((improving, 1), (bounding, share)):
                yield
                if improver.timer.seconds > (links / PORTFOLIO.links_per_second) ** 3:
                    break

    def _bound_without_master(self, generator: Generator) -> Work:
        """Frank-Wolfe, with the rows' limits priced as links so that a sweep is quick."""
        generator.bursts.start()
        method = generator.bursts.method
        while True:
            goal = max(1.2 * method.sweeps, method.sweeps + PORTFOLIO.first_sweeps // 4)
            while method.sweeps < goal:
                yield
                method.advance(1)
            self._run.raise_bound(generator.proven(generator.bound_from(method.duals)))
            self._share_duals(generator)

    def _share_duals(self, generator: Generator) -> None:
        found, known = generator.best_duals, self._incumbent.duals
        if found and (known is None or found[1] > known[1]):
            self._incumbent.duals = found

    def _prove(self, tree: Tree, generator: Generator, guess: Floats) -> Work:
        run, shared = self._run, self._incumbent.duals
        duals = shared[0] if shared else guess
        generator.bursts_first = True
        # Cores are cut twice, since the first ones lead to better duals.
        for _ in range(2 if self._is_heavy else 0):
            generator.pricers.focus(duals)
            for _ in generator.rough_rounds((), -math.inf, guess=duals[: len(guess)]):
                yield
            duals = generator.best_duals[0] if generator.best_duals else duals
        known = (
            run.bound
            if self._is_heavy
            else max(run.bound, generator.bound_from(duals[: len(guess)]))
        )
        for bound in tree.bounds(known):
            if self._is_past_limit(tree):
                return
            if tree.is_at_root and generator.pricers.are_exact:
                self._share_duals(generator)
            self._incumbent.lead = tree.lead
            run.raise_bound(generator.proven(bound))
            run.stats.update(nodes=tree.nodes, fails=tree.fails)
            yield


def _stoppable(work: Work, incumbent: Incumbent) -> Work:
    with suppress(StoppedError):
        yield from until(work, incumbent.is_over)
