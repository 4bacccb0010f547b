"""Branch-and-price on rosters too large for brute force."""

import csv
import json
import math
import random
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import cfgdsl
from cfgdsl import stopwatch
from cfgdsl.backends.pricing.cores import Cores
from cfgdsl.backends.pricing.heuristics.neighbourhoods import Neighbourhoods
from cfgdsl.backends.pricing.heuristics.repair import Repair
from cfgdsl.backends.pricing.incumbent import Incumbent
from cfgdsl.backends.pricing.instance import build_instance
from cfgdsl.backends.pricing.relaxation.generation import Generator
from cfgdsl.backends.rows import decompose
from cfgdsl.backends.run import Options, Run
from cfgdsl.model.checker import Verification

EXAMPLES = Path(__file__).parents[3] / "examples"
DAY = cfgdsl.Grammar.parse('S -> "o"* W{2,3} "o" W{2,3} "o"*\nW -> "a" | "b" @cost(1)')


def small_day(seed, workers=4):
    """Identical workers under soft and hard cover."""
    rng = random.Random(seed)
    model = cfgdsl.Model()
    x = model.variables("x", (workers, 10), ["o", "a", "b"])
    model.add_grammar(x, DAY)
    for column in x.T:
        model.add(column.count("a") >= rng.choice([0, 1, 1, 2]))
        need = rng.randint(0, 2)
        model.add(column.count("b").between(need, need), under=5, over=rng.choice([None, 1]))
    model.minimize(x.count(["a", "b"]))
    return model


def parts_of(model):
    problem, run = model.freeze(), Run(Options())
    instance, decomposition = build_instance(decompose(problem), lambda: False)
    return problem, run, instance, Incumbent(instance, decomposition, run)


@pytest.mark.parametrize("seed", range(8))
def test_pricing_and_search_agree_on_identical_workers(seed):
    priced = small_day(seed, 3).solve(threads=1)
    searched = small_day(seed, 3).solve(strategy="search")
    assert (priced.method, searched.method) == ("branch-and-price", "search")
    assert (priced.status, priced.objective) == (searched.status, searched.objective)
    assert priced.status in ("optimal", "infeasible")


def test_identical_workers_share_one_pricing_problem():
    _, _, instance, _ = parts_of(small_day(0, workers=300))
    assert [block.size for block in instance.blocks] == [300]


def test_repair_alone_finds_a_legal_roster():
    problem, run, instance, incumbent = parts_of(cfgdsl.load(EXAMPLES / "store.roster"))
    repair = Repair(instance, incumbent, np.random.default_rng(0))
    repair.start(None)
    list(repair.cycle(30))
    checked = Verification(problem, run.values)
    assert (checked.valid, checked.cost) == (True, run.cost)


def test_neighbourhoods_improve_a_poor_roster():
    problem, run, instance, incumbent = parts_of(cfgdsl.load(EXAMPLES / "ward.roster"))
    rng = np.random.default_rng(0)
    repair = Repair(instance, incumbent, rng)
    repair.start(None)
    for _ in repair.cycle(2):
        if incumbent.best:
            break
    first, neighbourhoods = run.cost, Neighbourhoods(instance, incumbent, rng)
    for _ in range(200):
        if run.cost == first:
            neighbourhoods.step()
    assert Verification(problem, run.values).cost == run.cost < first


def test_a_core_as_wide_as_the_gap_keeps_the_optimum():
    model = cfgdsl.load(EXAMPLES / "store.roster")
    best = model.solve()
    _, _, instance, incumbent = parts_of(model)
    generator = Generator(instance, incumbent)
    generator.relax((), -math.inf)
    duals, bound = generator.best_duals
    optimal = incumbent.solution_of(best.values)
    core = Cores(instance, duals, lambda: False).within(best.objective - bound, optimal)
    (block,), (words,) = core.blocks, optimal.words
    assert len(block.graph.head) < len(instance.blocks[0].graph.head)
    assert all(
        block.within(np.isin(np.arange(len(block.costs)), word)).graph.head.size for word in words
    )


def test_a_gap_stops_the_run_with_an_honest_status():
    result = cfgdsl.load(EXAMPLES / "store.roster").solve(gap=0.5, threads=1)
    assert result.objective - result.bound <= 0.5 * result.objective
    assert (result.status == "optimal") == (result.objective == result.bound)


def test_no_time_gives_no_claim():
    result = cfgdsl.load(EXAMPLES / "store.roster").solve(time_limit=0)
    assert (result.status, result.objective) == ("unknown", None)


def test_the_callback_sees_ever_better_rosters():
    seen = []
    result = cfgdsl.load(EXAMPLES / "ward.roster").solve(on_solution=seen.append, threads=2)
    objectives = [each.objective for each in seen]
    assert objectives == sorted(set(objectives), reverse=True)
    assert objectives[-1] == result.objective
    assert 0 < result.stats["first_seconds"] <= seen[0].seconds


def test_grammars_that_overlap_fall_back_to_search():
    model = cfgdsl.Model()
    x = model.variables("x", (2, 6), ["o", "a", "b"])
    model.add_grammar(x, DAY)
    model.forbid(x.T, "a a")
    result = model.solve()
    assert (result.status, result.method) == ("optimal", "search")


def listed(shared, kind, name):
    with (shared / "data" / kind / "index.csv").open(encoding="utf-8") as file:
        return next(row for row in csv.DictReader(file) if row["file"] == name)


def outside_score(shared, result, *arguments):
    command = [sys.executable, shared / "check_roster.py", *arguments]
    return int(subprocess.check_output(command, input=json.dumps(result.to_dict()), text=True))


@pytest.mark.parametrize(
    "name", ["small-1-10", "small-2-07", "public-01", "large-03x100", "infeasible-2"]
)
def test_shop_days_are_proved(shared, name):
    day, path = listed(shared, "store", f"{name}.csv"), shared / "data" / "store" / f"{name}.csv"
    result = cfgdsl.load(
        EXAMPLES / "store.roster", demand=path, workers=int(day["workers"])
    ).solve()
    if day["best_known"]:
        score = outside_score(shared, result, "store", path, day["workers"])
        assert (result.status, result.objective, score) == (
            "optimal",
            *[int(day["best_known"])] * 2,
        )
    else:
        assert result.status == "infeasible"


@pytest.mark.parametrize("name", ["Instance1.txt", "Instance3.txt", "Instance5.txt"])
def test_wards_are_proved(shared, name):
    path, best = shared / "data" / "nurse" / name, int(listed(shared, "nurse", name)["best_known"])
    result = cfgdsl.load(path).solve()
    assert (result.status, result.objective) == ("optimal", best)
    assert outside_score(shared, result, "nurse", path) == best


def test_the_calling_program_may_use_highs_on_several_threads():
    program = f"""
import cfgdsl, highspy
theirs = highspy.Highs()
theirs.setOptionValue("output_flag", False)
theirs.setOptionValue("threads", 3)
theirs.addVar(0, 1)
theirs.run()
result = cfgdsl.load({str(EXAMPLES / "store.roster")!r}).solve(threads=1)
print(result.status, result.method)
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == ["optimal", "branch-and-price"]


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_a_run_repeats_whatever_the_clock_does(threads, monkeypatch):
    def solved():
        result = small_day(5, workers=9).solve(threads=threads, seed=3, time_limit=10**6)
        ward = cfgdsl.load(EXAMPLES / "ward.roster").solve(threads=threads, seed=3)
        near = cfgdsl.load(EXAMPLES / "store.roster").solve(threads=threads, seed=3, gap=0.02)
        return result.roster, result.stats["nodes"], ward.roster, near.roster

    first, rng, clock = solved(), random.Random(0), [0.0]

    def erratic():
        clock[0] += rng.expovariate(20)
        time.sleep(0.02 * (rng.random() < 0.01))
        return clock[0]

    monkeypatch.setattr(stopwatch, "now", erratic)
    assert solved() == first


def test_frank_wolfe_nears_the_bound_of_the_master():
    _, _, instance, incumbent = parts_of(cfgdsl.load(EXAMPLES / "store.roster"))
    exact = Generator(instance, incumbent).relax((), -math.inf).optimum.value
    generator = Generator(instance, incumbent)
    generator.bursts.start()
    while generator.bursts.method.sweeps < 300:
        generator.bursts.method.advance(300)
    assert 0.98 * exact < generator.bound_from(generator.bursts.method.duals) <= exact + 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_weights_of_many_magnitudes(seed, no_second_opinion):
    rng = random.Random(seed)
    model = cfgdsl.Model()
    x = model.variables("x", (3, 10), ["o", "a", "b"])
    model.add_grammar(x, DAY)
    for column in x.T:
        model.add(column.count("a") == rng.randint(0, 2), under=10**9, over=10**3)
        model.add(column.count("b") >= 1, under=rng.choice([1, 10**6]))
    priced, searched = (model.solve(threads=1, strategy=each) for each in ("auto", "search"))
    assert (priced.status, priced.method) == ("optimal", "branch-and-price")
    assert priced.objective == searched.objective
