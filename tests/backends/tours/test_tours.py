"""Tours agree with brute force and with branch-and-price, and leave other models alone."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import cfgdsl
from cfgdsl.backends.rows import decompose
from cfgdsl.backends.run import Options, Run
from cfgdsl.backends.tours import portfolio
from cfgdsl.backends.tours import solve as tours
from cfgdsl.backends.tours.parameters import BOUND, SIZES, TURNS, UnfitError
from cfgdsl.backends.tours.shapes import rows
from cfgdsl.model.checker import Verification
from cfgdsl.solving.solve import solve
from tests.oracles.models import brute_force

SHIFTS = [
    "per shift:\n  shift -> stint+ @len(6h..10h)\n  stint -> x{4h,} for x in duty",
    "per shift:\n  shift -> (a | b){2,4} @start(06:00..14:00)",
    "per shift:\n  shift -> part | part pause part @cost(1)\n  part -> a{2,3} | b{2} @cost(2)",
    "per shift:\n  shift -> (duty{1,2} pause? duty{1,2}) @within(04:00..22:00)",
    "per shift with open edges:\n  shift -> a{3,4} | b{2} a{2}",
    "per shift:\n  shift -> nest @len(3..5)\n  nest -> a nest a | b | b b",
    "per working day:\n  day -> rest+ (a{2,4} | b{2} pause b{1,2}) @within(06:00..20:00) rest+",
    "per day:\n  day -> rest* duty{2,4} rest{2,} | rest+ @cost(3)",
]
RULES = [
    "each rests 10h between shifts",
    "each rests 12h between shifts weight 2",
    "each has starts <= 1 per day",
    "each has starts <= 2 in any 3 days",
    "each has hours in 10..18",
    "each has hours in 11..13 under 2 over 1",
    "each has hours <= 12 in any 2 days",
    "each has hours(b) <= 8",
    "each has days <= 2",
    "each has days >= 3 under 4",
    "each forbids duty rest{1,3} duty",
    '"1" is rest on day 2',
    '"2" works only a',
    '"2" is a on day 1 at 10:00..12:00',
    '"3" wants rest on day 3 weight 1',
    '"1" was rest, a, a',
    "minimize worked",
    "each is optional weight 3",
]
COVERS = ["under 5", "under 3 over 1", "under 2 squared over 1 squared", "over 1 squared"]


@pytest.fixture
def tiny_tours(monkeypatch):
    monkeypatch.setattr(rows, "SIZES", replace(SIZES, least_row=1, least_shift=2, least_shifts=1))
    monkeypatch.setattr(portfolio, "BOUND", replace(BOUND, share=8, sweeps=(5,) * len(BOUND.rhos)))
    monkeypatch.setattr(tours, "TURNS", replace(TURNS, small_cells=0, seconds_per_arc=1))


def by_tours(problem, cycles=4):
    """None if the model is not one of tours."""
    run = Run(Options(node_limit=cycles))
    decomposition = decompose(problem)
    if decomposition is None or not tours.solve(decomposition, run, lambda: False):
        return None
    if run.values is not None:
        verification = Verification(problem, run.values)
        assert verification.valid
        assert verification.cost == run.cost
    return run


def random_days(seed):
    rng = random.Random(seed)
    lines = ["horizon 3 days step 2h", "activities a, b", "breaks pause", "staff 3"]
    lines += [f"each follows {SHIFTS[seed % len(SHIFTS)]}", *rng.sample(RULES, rng.randint(1, 4))]
    for task in "ab":
        price, start = rng.choice(COVERS), rng.randrange(8, 14, 2)
        need = rng.randint(1, 2) if "under" in price else 1
        lines.append(f"cover {task} >= {need} at {start}:00..{start + 4}:00 {price}")
    return "\n".join(lines)


def test_branch_and_price_finds_the_optimum_between_the_bound_and_the_roster(loaded, request):
    problems = [loaded(random_days(seed)).freeze() for seed in range(32)]
    optima = []
    for problem in problems:
        result = solve(problem, Options())
        assert result.method != "tours"
        optima.append(math.inf if result.status == "infeasible" else result.objective)
    request.getfixturevalue("tiny_tours")
    taken = reached = proved = 0
    for seed, (problem, optimum) in enumerate(zip(problems, optima, strict=True)):
        if run := by_tours(problem):
            assert run.bound <= optimum * problem.scale <= run.cost, random_days(seed)
            taken += 1
            reached += run.cost == optimum * problem.scale
            proved += run.proved
    assert taken >= 26
    assert reached >= 0.9 * taken
    assert proved >= 0.5 * taken


@pytest.mark.usefixtures("tiny_tours")
@pytest.mark.parametrize(
    "text",
    [
        "row -> r* (shift r+)* shift?\nshift -> (a{2,} | b{2,})+ @len(2..5)",
        "row -> r* (shift r{2,})*\nshift -> s @len(1..4) @start(1, 2, 5)\ns -> s a | b @cost(2)",
        "row -> (r @cost(1) | a b? a @cost(-1) | b{2} @within(2..6))*",
    ],
)
def test_one_row_is_priced_exactly(text):
    rng = np.random.default_rng(len(text))
    model = cfgdsl.Model()
    x = model.variables("x", (1, 8), ["r", "a", "b"])
    model.add_grammar(x, cfgdsl.Grammar.parse(text))
    model.add(x.count(["a"]).between(2, 4))
    for cell in range(8):
        model.minimize(x[:, cell].sum({name: int(rng.integers(-5, 5)) for name in "rab"}))
    problem = model.freeze()
    run = by_tours(problem, cycles=1)
    assert run.bound == run.cost == brute_force(problem).optimum


WEEK = """
horizon 1 week step 1h
activities a, b
staff 20
each follows per shift:
    shift -> stint+ @len(6h..10h)
    stint -> x{2h,} for x in duty
each rests 12h between shifts
each has starts <= 1 per day, starts <= 5 in any 6 days, hours in 30..40
cover a >= 2 over 1 squared
cover b >= 1 over 1 squared
"""


@pytest.mark.parametrize("threads", [1, 2])
def test_total_work_against_total_demand_proves_a_week(loaded, threads):
    result = loaded(WEEK).solve(threads=threads, node_limit=12)
    assert (result.method, result.status) == ("tours", "optimal")
    assert result.objective == 20 * 30 - 3 * 168


def test_too_much_demand_is_proved_infeasible(loaded):
    result = loaded(WEEK.replace("a >= 2", "a >= 4")).solve(threads=1, node_limit=12)
    assert (result.method, result.status) == ("tours", "infeasible")


def test_the_bound_passes_the_simple_one_where_demand_is_jagged(loaded):
    peaks = "".join(f"cover a >= 4 at {hour}:00..{hour + 1}:00\n" for hour in range(1, 23, 3))
    result = loaded(WEEK + peaks).solve(threads=1, node_limit=9)
    assert result.method == "tours"
    assert 2 * (20 * 30 - 3 * 168) < result.bound <= result.objective


def test_a_week_with_breaks_is_a_tour(root):
    result = cfgdsl.load(root / "examples" / "help-desk.roster").solve(threads=1, node_limit=1)
    assert (result.method, result.status) == ("tours", "feasible")


def test_branch_and_price_takes_over_when_tours_stall(loaded, monkeypatch):
    stalling = replace(TURNS, seconds_per_arc=0, links_per_second=math.inf)
    monkeypatch.setattr(tours, "TURNS", stalling)
    run, asked = Run(Options()), []
    decomposition = decompose(loaded(WEEK).freeze())
    assert tours.solve(decomposition, run, lambda: not asked.append(run.method))
    assert asked == [""]
    assert not run.proved


@pytest.mark.parametrize("threads", [1, 3])
def test_a_seed_repeats(loaded, threads):
    one, other = (loaded(WEEK).solve(threads=threads, node_limit=1, seed=3) for _ in range(2))
    assert one.roster == other.roster


@pytest.mark.parametrize(
    "change",
    [
        ("@len(6h..10h)", ""),
        ("cover b", "balance hours\ncover b"),
        ("cover b", "each forbids a b\ncover b"),
    ],
)
def test_what_is_not_a_tour_is_left_to_branch_and_price(loaded, change):
    asked = []
    decomposition = decompose(loaded(WEEK.replace(*change)).freeze())
    assert not tours.solve(decomposition, Run(Options()), lambda: bool(asked.append(True)))
    assert asked == [True]


@pytest.mark.parametrize("name", ["store", "ward", "lorry"])
def test_days_and_wards_are_not_tours(root, name):
    with pytest.raises(UnfitError):
        rows.shapes_of(decompose(cfgdsl.load(root / "examples" / f"{name}.roster").freeze()))
