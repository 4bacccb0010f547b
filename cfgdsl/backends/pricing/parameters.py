"""The tuning values of branch-and-price. None of them bears on whether an answer is right.

Those that kernels read stay in the kernels' own files, since Numba would not see them change.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class GraphParameters:
    """How large the blocks' graphs may grow."""

    diagram_states: int = 2_000_000  # in the product of a row's automata, unrolled
    product_arcs: int = 20_000_000  # in a grammar's graph times a diagram
    arcs_in_one: int = 3_000_000  # a row's limits are built into its graph up to this size
    arcs_in_all: int = 6_000_000  # and up to this for all graphs, which every round reads
    arcs_by_day: int = 1_000_000  # in one that is split into days, a second's work for each


@dataclass(frozen=True)
class MasterParameters:
    """Column generation and its linear program."""

    smoothing: float = 0.7  # the weight of the best duals so far in those that are priced
    columns_per_round: int = 8  # from one block, if it has that many rows
    short_row: int = 64  # where the bound falls short, pricing under limits tries harder once,
    short_effort: int = 3  # or this often for rows of up to so many slots
    spare_columns: int = 300  # clean-up starts at this many columns,
    columns_per_row: int = 2  # plus this many for each row of the master
    spare_aggregates: int = 20  # branching rows that may stay while they do not bind
    dense_rows: int = 1500  # a larger master goes to HiGHS
    perturbation: float = 2e-6  # by which links are loosened
    dearest_artificial: float = 1e13  # past this cost, the numbers are too hard for the master


@dataclass(frozen=True)
class FrankWolfeParameters:
    """The duals that need no linear program."""

    mixtures_per_block: int = 8  # the rows of a larger block share them
    rho: float = 1.8  # at first, in units of the instance's usual small cost
    rho_sweeps: float = 5  # after k sweeps it is (1 + k / rho_sweeps) ** rho_decay times less
    rho_decay: float = 0.85
    rate: float = 0.7  # how far the multipliers move after a sweep
    dearest: float = 1000  # no dual passes this many times the largest cost
    patience: float = 4  # a burst is due once the master has cost this many times the last one
    least_sweeps: int = 40  # in one burst before the master is solved again
    most_sweeps: int = 400
    pool: float = 2  # the words that a burst gives the master, for each of its rows
    work_per_row_squared: float = 1000  # that of the root's first burst, which spares as much


@dataclass(frozen=True)
class TreeParameters:
    """Branching and diving."""

    strong_candidates: int = 8  # the most that strong branching tries at one node,
    root_candidates: int = 32  # or this many at the root, where a choice weighs most,
    fewer_by_depth: float = 0.75  # and this share of them at each level below
    strong_pivots: int = 300  # for each side of one
    reliability: int = 2  # tries after which a candidate's pseudo-cost is trusted
    prior_tries: float = 0.2  # the weight of its kind's average in a pseudo-cost
    symbol_tries: float = 2  # that of all literals' average, in the average for one symbol
    least_gain: float = 1e-3  # in steps of the objective
    twin_importance: float = 0.1  # of a literal whose flow can move to a twin at no cost
    cloud: int = 16  # the recent optima that tell which quantities move at no cost,
    cloud_reach: float = 0.5  # each counting half where its value is this many steps away
    least_stiffness: float = 0.02  # what such a quantity keeps of its expected gain
    guessing_rows: int = 300  # a larger master is spared where Frank-Wolfe shows a tied integer
    guessing_margin: float = 0.1  # this far from whole,
    guessed_integers: int = 8  # if there are no more than this many of them
    dive_alternatives: int = 2  # columns that a dive tries before it backtracks
    root_undos: int = 6  # in a dive that aims for the root's bound
    dives_from_root: float = 0.75  # the share of those, while the root's bound may be the optimum


@dataclass(frozen=True)
class RepairParameters:
    """ADMM sweeps. Noise and rho are in units of the instance's usual small cost."""

    noise: float = 0.03  # on prices, to break ties
    stages: int = 10  # in which rho doubles
    rho_ceiling: float = 64  # a cycle gives up at this many times the rho at which rosters settle
    least_sweeps: int = 8  # while rho doubles,
    hasty_sweeps: int = 3  # or this many to give the master a start, if other threads will repair
    of_time_spent: float = 0.08  # rho takes at most this share of the time spent to double,
    of_time_left: float = 0.15  # and at most this share of the time left
    widest_cost_range: float = 1e4  # a cost this many times the usual one is as good as hard
    slow_sweep_seconds: float = 0.1  # with slower sweeps, a cycle hurries to its end
    sweeps_to_settle: int = 10  # when the time limit leaves room for only so many
    work_per_call: float = 1e7  # between looks at the clock
    work_per_limited_slot: float = 1e4  # a guess, for the same purpose, at pricing under limits


@dataclass(frozen=True)
class CoreParameters:
    """The graphs of small reduced cost."""

    least_links: int = 280  # in an instance with this many links,
    heavy_arcs: int = 20_000  # a larger row is priced on its core first,
    limited_weight: int = 6  # where an arc counts this much if the row has limits left
    share: float = 0.1  # of the arcs, in such a core
    share_if_limited: float = 0.4
    arcs_per_slot: tuple[int, int] = (40, 160)  # and the least and most that it keeps
    product_arcs: int = 80_000  # limits are built into a core up to this size
    least_cut_arcs: int = 30_000  # with more in all, the tree drops those that cannot help,
    cut_again: float = 0.8  # whenever the gap has shrunk by this factor,
    worth_a_core: float = 1.5  # and does without cores once it has only this many times their arcs
    trusted_share: float = 0.75  # of the first gap, which duals close before they are trusted;
    untrusted_growth: float = 0.4  # until then, limits make a core at most this share of its block
    renewal: float = 1.3  # cores last until the time spent has grown by this factor
    repair_share: float = 3  # of the time, to 1 for whole graphs and 2 for neighbourhoods
    repair_share_if_slow: float = 12  # where a sweep over the whole graphs is slow
    cycles: int = 2  # of repair in one core
    remembered: int = 8  # the width of the next is near that of the best
    contestants: int = 3  # of this many, drawn from the latest


@dataclass(frozen=True)
class PortfolioParameters:
    """How threads and time are shared."""

    arcs_in_all_threads: int = 60_000_000  # each thread may hold a core, which copies the graphs
    helpers_wait_seconds: float = 0.7  # a small problem is mostly solved sooner by one thread
    neighbourhood_threads: int = 2  # they run much Python, so more would starve the proof
    many_links: int = 700  # with more, a bound is first sought without the master,
    links_per_second: int = 600  # for (links / this)³ seconds
    first_sweeps: int = 80  # of Frank-Wolfe, before cores are cut
    bounding_share: float = 0.15  # what it has after those, beside the search for rosters
    very_slow_root_seconds: float = 15  # after this, neither does the tree
    too_many_links: int = 1500  # with more, even the root does not deserve a whole thread
    slow_root_seconds: float = 4  # after this, a lone thread also looks for rosters
    small_cells: int = 400  # a roster up to this size is worth a second opinion from search,
    search_share: float = 0.1  # which then has this share of the proving thread,
    search_share_if_rewritten: float = 0.4  # or this, if some constraints were made linear,
    head_start_seconds: float = 0.4  # once branch-and-price has had this long,
    head_start_per_cell: float = 4e-4  # and this much more for each cell
    dive_share: float = 0.2  # in the proving thread, to the tree's 1,
    lone_dive_share: float = 0.5  # or this where it works alone,
    lone_repair_share: float = 0.7  # and then this for the other ways to a roster
    helper_dive_share: float = 1  # in another thread, to those ways' 1
    day_share: float = 12  # of the days' own trees, to 1 for the rest of the proving thread
    first_neighbourhood: int = 400  # cells
    neighbourhood_memory: float = 0.9  # what is kept of a kind's record at each try


GRAPHS = GraphParameters()
MASTER = MasterParameters()
FRANK_WOLFE = FrankWolfeParameters()
CORES = CoreParameters()
TREE = TreeParameters()
REPAIR = RepairParameters()
PORTFOLIO = PortfolioParameters()
