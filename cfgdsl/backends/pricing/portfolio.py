"""Who does what: one thread proves, and all of them look for better rosters."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from cfgdsl.arrays import Floats
from cfgdsl.backends.pricing.cores import needs_cores
from cfgdsl.backends.pricing.goal import StoppedError
from cfgdsl.backends.pricing.heuristics.improver import Improver
from cfgdsl.backends.pricing.incumbent import Incumbent
from cfgdsl.backends.pricing.instance import Instance
from cfgdsl.backends.pricing.parameters import PORTFOLIO
from cfgdsl.backends.pricing.proof.tree import Tree
from cfgdsl.backends.pricing.relaxation.frank_wolfe import with_limits_as_links
from cfgdsl.backends.pricing.relaxation.generation import Generator
from cfgdsl.backends.run import Run
from cfgdsl.backends.work import Timer, Work, in_turns


class Portfolio:
    def __init__(self, instance: Instance, incumbent: Incumbent, run: Run) -> None:
        self._instance, self._incumbent, self._run = instance, incumbent, run
        self._is_alone = run.options.threads == 1
        self._is_heavy = needs_cores(instance)

    def solve(self, search: Work) -> None:
        self._run.raise_bound(self._instance.round_up(self._instance.floor))
        options = self._run.options
        arcs = sum(len(block.graph.head) for block in self._instance.blocks)
        threads = min(options.threads, max(PORTFOLIO.arcs_in_all_threads // arcs, 2))
        first, *others = np.random.default_rng(options.seed).spawn(threads)
        with ThreadPoolExecutor(threads, "cfgdsl") as pool:
            futures = [pool.submit(self._finish, self._help(*each)) for each in enumerate(others)]
            self._finish(self._with_search(self._lead(first), search))
            for future in futures:
                future.result()

    def _finish(self, work: Work) -> None:
        """Do the work. When it ends, for any reason, so does that of the other threads."""
        try:
            with suppress(StoppedError):
                for _ in work:
                    if self._incumbent.is_over():
                        break
        finally:
            self._incumbent.is_abandoned = True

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
        improver = Improver(self._instance, self._incumbent, self._run, rng)
        improving = improver.work(with_neighbourhoods=number < PORTFOLIO.neighbourhood_threads)
        for _ in improving:
            yield
            if self._incumbent.lead:
                break
        yield from in_turns((improver.dives(), PORTFOLIO.dive_share/6), (improving, 1))

    def _lead(self, rng: np.random.Generator) -> Work:
        instance, incumbent = self._instance, self._incumbent
        improver = Improver(instance, incumbent, self._run, rng)
        improving, links = improver.work(), len(instance.links.low)
        yield from self._prepare(improver, improving)
        generator = Generator(instance, incumbent)
        if solution := improver.repair.solution:
            generator.suggest(solution)
        tree = Tree(generator, rng)
        proof = self._prove(tree, generator, improver.repair.duals)
        shares, root_seconds = [(proof, 1.0)], 0.0
        while not incumbent.lead:
            for _ in in_turns(*shares):
                yield
                if tree.is_at_root:
                    root_seconds = improver.timer.seconds
                is_slow = root_seconds >= PORTFOLIO.slow_root_seconds
                if incumbent.lead:
                    break
                if len(shares) == 1 and (is_slow or not tree.is_at_root) and (self._is_alone or links > PORTFOLIO.too_many_links):
                    shares.append((improving, 1))
                    break
            else:
                return
        dives = improver.dives()
        while improver.dives_made < PORTFOLIO.first_dives:
            yield next(dives)
        is_sharing = self._is_alone or root_seconds >= PORTFOLIO.very_slow_root_seconds
        if is_sharing:
            yield from in_turns((proof, 1), (dives, PORTFOLIO.lone_dive_share), (improving, 1))
        else:
            yield from in_turns((proof, 1), (dives, PORTFOLIO.lead_dive_share))

    def _prepare(self, improver: Improver, improving: Work) -> Work:
        """A first roster and first duals, and both for longer where the master is large."""
        instance, links = self._instance, len(self._instance.links.low)
        if not self._is_heavy and links <= PORTFOLIO.many_links:
            yield from improver.cycle(improver.repair)
            return
        if self._run.values is None and self._is_alone:
            yield from improver.cycle(improver.repair)
        generator = Generator(with_limits_as_links(instance), self._incumbent)
        bounding = self._bound_without_master(generator)
        for _ in bounding:
            yield
            if self._incumbent.duals and generator.frank_wolfe.sweeps >= PORTFOLIO.first_sweeps:
                break
        if links > PORTFOLIO.many_links:
            share = 1.0 if links <= PORTFOLIO.too_many_links else PORTFOLIO.bounding_share
            for _ in in_turns((improving, 1), (bounding, share)):
                yield
                if improver.timer.seconds > (links / PORTFOLIO.links_per_second) ** 3:
                    break

    def _bound_without_master(self, generator: Generator) -> Work:
        """Frank-Wolfe, with the rows' limits priced as links so that a sweep is quick."""
        generator.start_frank_wolfe()
        method = generator.frank_wolfe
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
        limit = math.inf if run.options.node_limit is None else run.options.node_limit
        duals = shared[0] if shared else guess
        generator.bursts_first = True
        # Cores are cut twice, since the first ones lead to better duals.
        for _ in range(2 if self._is_heavy else 0):
            generator.focus(duals)
            for _ in generator.rough_rounds((), -math.inf, guess=duals[: len(guess)]):
                yield
            duals = generator.best_duals[0] if generator.best_duals else duals
        known = (
            run.bound
            if self._is_heavy
            else max(run.bound, generator.bound_from(duals[: len(guess)]))
        )
        for bound in tree.bounds(known):
            if tree.nodes > limit:
                return
            if tree.is_at_root and generator.is_exact:
                self._share_duals(generator)
            self._incumbent.lead = tree.lead
            run.raise_bound(generator.proven(bound))
            run.stats.update(nodes=tree.nodes, fails=tree.fails)
            yield
