"""A pass over bundles of arcs, against a pass over single ones."""

import dataclasses

import numpy as np
import pytest

import cfgdsl
from cfgdsl.backends.pricing.incumbent import Incumbent
from cfgdsl.backends.pricing.instance import build_instance
from cfgdsl.backends.pricing.relaxation.generation import Generator
from cfgdsl.backends.pricing.words.bundles import bundled, quick_inside
from cfgdsl.backends.pricing.words.graph import graph_from, inside, only_arcs
from cfgdsl.backends.rows import decompose
from cfgdsl.backends.run import Options, Run

SLOTS, WIDTH, INNER = 30, 3, 120


def random_graph(rng):
    """Runs of like arcs, with holes, twins, and children that are in the run's own heads."""
    literals, arcs = SLOTS * WIDTH, []
    nodes = literals + 1 + INNER
    for first in range(literals + 1, nodes, 8):
        for _ in range(3):
            steps = np.arange(8)
            children = [
                rng.integers(literals - 7 * WIDTH) + WIDTH * steps
                if first < literals + 16 or rng.random() < 0.5
                else first - rng.choice([2, 8, 8, 8, 8, 8, 8, 9, 15]) + steps
                for _ in range(2)
            ]
            run = np.column_stack([first + steps, *children])
            arcs += [run[rng.random(8) < 0.95]] * rng.choice([1] * 9 + [2])
    arcs = np.vstack(arcs).astype(np.uint32)
    head, left, right = arcs[np.argsort(arcs[:, 0], kind="stable")].T.copy()
    return graph_from(literals, nodes, nodes - 1, head, left, right, rng.normal(size=len(head)))


def some_prices(graph, rng):
    return np.where(rng.random(graph.literals) < 0.05, np.inf, rng.normal(size=graph.literals))


@pytest.fixture(scope="module")
def shop(root):
    problem = cfgdsl.load(root / "examples" / "store.roster").freeze()
    return build_instance(decompose(problem), bool)


def test_random_graphs():
    rng, with_bundles = np.random.default_rng(0), 0
    for _ in range(60):
        graph = random_graph(rng)
        bundles, prices = bundled(graph, SLOTS), some_prices(graph, rng)
        assert quick_inside(graph, bundles, prices).tolist() == inside(graph, prices).tolist()
        with_bundles += len(bundles.nodes) > 0
    assert with_bundles > 30


@pytest.mark.parametrize(
    ("share", "has_bundles"), [(1, True), (0.8, True), (0.1, False), (0, False)]
)
def test_a_grammar_with_some_of_its_arcs(shop, share, has_bundles):
    (block,), rng = shop[0].blocks, np.random.default_rng(0)
    graph = only_arcs(block.graph, np.flatnonzero(rng.random(len(block.graph.head)) < share))
    bundles, prices = bundled(graph, block.slots), some_prices(graph, rng)
    assert (len(bundles.nodes) > 0) == has_bundles
    assert quick_inside(graph, bundles, prices).tolist() == inside(graph, prices).tolist()


def test_pricing_heeds_a_price_on_an_arc_which_the_bundles_do_not_know(shop):
    instance, decomposition = shop
    generator = Generator(instance, Incumbent(instance, decomposition, Run(Options())))
    pricer, prices = generator.pricers.whole, generator.master.items.costs.copy()
    before, _ = pricer.columns(prices, np.array([np.inf]), 0)
    arc = instance.blocks[0].items - 1
    prices[arc] -= 1000
    after, found = pricer.columns(prices, np.array([np.inf]), 0)
    assert after[0] < before[0] - 900
    assert arc in found.items[0]


def test_blocks_share_bundles_just_while_they_share_a_graph(shop):
    (block,) = shop[0].blocks
    assert dataclasses.replace(block, size=1).bundles is block.bundles
    dearer = dataclasses.replace(block, graph=block.graph._replace(cost=block.graph.cost + 1))
    assert dearer.bundles.costs.min() == block.bundles.costs.min() + 1
