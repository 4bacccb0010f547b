"""Branch-and-price agrees with brute force, whichever of its parts does the work."""

import itertools
import math

import numpy as np
import pytest

import cfgdsl
from cfgdsl.backends.pricing import cores
from cfgdsl.backends.pricing import instance as instances
from cfgdsl.backends.pricing.incumbent import Incumbent
from cfgdsl.backends.pricing.lp import program
from cfgdsl.backends.pricing.parameters import CoreParameters, GraphParameters, MasterParameters
from cfgdsl.backends.pricing.proof.tree import Tree
from cfgdsl.backends.pricing.relaxation import graphs
from cfgdsl.backends.pricing.relaxation.generation import Generator
from cfgdsl.backends.rows import decompose
from cfgdsl.backends.run import Options, Run
from cfgdsl.model.checker import Verification
from tests.oracles.models import assert_solves, brute_force, random_model, random_roster_model


@pytest.fixture(params=["limits in the graph", "limits in pricing"])
def either_home_for_limits(request, monkeypatch):
    if request.param == "limits in pricing":
        monkeypatch.setattr(instances, "GRAPHS", GraphParameters(arcs_in_all=0))


@pytest.mark.parametrize("seed", range(60))
def test_rosters_are_solved_by_pricing(seed):
    result = assert_solves(random_roster_model(seed), threads=1 + seed % 2)
    assert result.method == "branch-and-price"


@pytest.mark.parametrize("seed", range(60))
def test_any_model_is_solved_one_way_or_the_other(seed):
    assert_solves(random_model(seed))


@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.parametrize("weights", [{"under": 1, "over": 10}, {"under": 3}, {"over": 2}, {}])
def test_sides_that_cross_are_both_charged(rows, weights):
    model = cfgdsl.Model()
    x = model.variables("x", (rows, 4), ["a", "b"])
    model.add(x.count("a").between(3, 1), **weights)
    assert assert_solves(model).method == "branch-and-price"


@pytest.mark.usefixtures("either_home_for_limits")
@pytest.mark.parametrize("seed", range(100, 170))
def test_the_tree_alone_is_complete_and_no_bound_passes_the_optimum(seed):
    problem = random_roster_model(seed).freeze()
    optimum = brute_force(problem).optimum
    instance, decomposition = instances.build_instance(decompose(problem), lambda: False)
    if not instance.has_words:
        assert optimum is None
        return
    run = Run(Options())
    tree = Tree(
        Generator(instance, Incumbent(instance, decomposition, run)), np.random.default_rng(0)
    )
    least = math.inf if optimum is None else optimum
    assert instance.round_up(instance.floor) <= least
    for bound in tree.bounds(-math.inf):
        assert min(instance.round_up(bound), run.cost) <= least
    assert run.cost == least
    if optimum is not None:
        assert optimum < instance.ceiling
        assert Verification(problem, run.values).cost == optimum


@pytest.mark.usefixtures("either_home_for_limits", "no_second_opinion")
@pytest.mark.parametrize("seed", range(200, 212))
def test_cores_that_are_far_too_small_spoil_no_proof(seed, monkeypatch):
    monkeypatch.setattr(
        cores, "CORES", CoreParameters(least_links=0, heavy_arcs=0, arcs_per_slot=(2, 2))
    )
    assert_solves(random_roster_model(seed))


@pytest.mark.usefixtures("either_home_for_limits")
@pytest.mark.parametrize("seed", range(300, 320))
def test_graphs_cut_to_the_gap_keep_every_better_roster(seed, monkeypatch):
    monkeypatch.setattr(graphs, "CORES", CoreParameters(least_cut_arcs=0))
    for draw in itertools.count(seed, 1000):
        problem = random_roster_model(draw, shapes=[(2, 3)]).freeze()
        if len(costs := sorted(set(brute_force(problem).costs.values()))) > 1:
            break
    instance, decomposition = instances.build_instance(decompose(problem), lambda: False)
    run = Run(Options())
    run.cost = costs[1]
    generator = Generator(instance, Incumbent(instance, decomposition, run))
    generator.relax((), -math.inf)
    generator.pricers.narrow(generator.root)
    assert generator.pricers.graphs.whole is not instance
    list(Tree(generator, np.random.default_rng(0)).bounds(-math.inf))
    assert run.cost == costs[0]


@pytest.mark.usefixtures("no_second_opinion")
@pytest.mark.parametrize("seed", range(400, 412))
def test_a_master_on_highs_gives_the_same_answers(seed, monkeypatch):
    monkeypatch.setattr(program, "MASTER", MasterParameters(dense_rows=0))
    assert assert_solves(random_roster_model(seed)).method == "branch-and-price"
