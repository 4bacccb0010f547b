"""The master's pool takes each improving word once, and what it has handed out never changes."""

import numpy as np
import pytest

import cfgdsl
from cfgdsl.backends.pricing.incumbent import Incumbent
from cfgdsl.backends.pricing.instance import build_instance
from cfgdsl.backends.pricing.relaxation.generation import Generator
from cfgdsl.backends.pricing.relaxation.lagrangian import price
from cfgdsl.backends.pricing.relaxation.pool import Pool
from cfgdsl.backends.rows import decompose
from cfgdsl.backends.run import Options, Run


def dense(entries, rows):
    table = np.zeros((len(entries.first) - 1, rows))
    lines = np.repeat(np.arange(len(table)), np.diff(entries.first))
    np.add.at(table, (lines, entries.link), entries.weight)
    return table


@pytest.mark.parametrize("example", ["store", "ward"])
def test_against_plain_arithmetic(root, example):
    problem = cfgdsl.load(root / "examples" / f"{example}.roster").freeze()
    instance, decomposition = build_instance(decompose(problem), bool)
    generator = Generator(instance, Incumbent(instance, decomposition, Run(Options())))
    master, rng = generator.master, np.random.default_rng(0)
    pool, rows, of_items = Pool(master.items), master.first_aggregate_row, master.items.entries
    weights, held, handed_out, refused = dense(of_items, rows), [], [], 0
    for _ in range(12):
        duals = rng.choice([0.0, 1, 3], rows)
        duals[master.first_block_row :] = 1e6
        offered = price(master, generator.pricers.whole, duals, 0).columns
        columns = weights[offered.items].sum(axis=1)
        reduced = offered.cost - columns @ duals
        most, new = np.median(reduced) + 0.25, []
        for line in np.flatnonzero(reduced < most):
            if offered.items[line].tolist() not in held:
                held.append(offered.items[line].tolist())
                new.append(line)
        refused += len(reduced) - len(new)

        costs, entries = pool.admit(offered, of_items, duals, most)
        assert costs.tolist() == offered.cost[new].tolist()
        assert dense(entries, rows) == pytest.approx(columns[new])
        assert not len(pool.admit(offered, of_items, duals, most)[0])
        handed_out.append((pool.words, [*held]))

        banned = np.where(rng.random(len(weights)) < 0.005, np.inf, 0.0)
        banned[-1] = 0.0
        assert pool.are_allowed(banned).tolist() == [banned[each].sum() == 0 for each in held]
        pool.keep(kept := rng.random(len(held)) < 0.8)
        held = [each for each, stays in zip(held, kept, strict=True) if stays]
        assert pool.are_allowed(banned).tolist() == [banned[each].sum() == 0 for each in held]
    assert refused
    assert held
    assert all(words.items.tolist() == lines for words, lines in handed_out)
