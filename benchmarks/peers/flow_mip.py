"""The grammar flow model of Côté, Gendron and Rousseau for a shop day, on HiGHS.

An integer variable counts the workers who use each arc of the unrolled grammar, so the model has
no symmetry and its size does not depend on the staff. cfgdsl only unrolls the grammar.
"""

import math
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from cfgdsl.grammar.grammar import Grammar
from cfgdsl.grammar.graphs import LEAF, AndOrGraph
from cfgdsl.grammar.unrolling.unroll import and_or_graph
from peers.demand import PERIODS, Demand, opening_hours, read_demand

RETAIL = Path(__file__).resolve().parents[2] / "grammars" / "retail.cfg"


def solve(path: Path, workers: int, time_limit: float, threads: int) -> dict[str, Any]:
    _unroll({"till": [0] + [1] * (PERIODS - 2) + [0]})  # loads whatever unrolling needs
    started = time.perf_counter()
    demand = read_demand(path)
    graph, terminals = _unroll(demand)
    highs = _build(graph, terminals, demand, workers)
    found_at: list[float] = []
    highs.cbMipImprovingSolution.subscribe(lambda _: found_at.append(time.perf_counter() - started))
    highs.setOptionValue("threads", threads)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", max(0.0, time_limit - (time.perf_counter() - started)))
    highs.run()

    info = highs.getInfo()
    status = {
        highspy.HighsModelStatus.kOptimal: "optimal",
        highspy.HighsModelStatus.kInfeasible: "infeasible",
        highspy.HighsModelStatus.kTimeLimit: "feasible" if found_at else "unknown",
    }[highs.getModelStatus()]
    objective = bound = roster = None
    if status != "infeasible" and math.isfinite(info.mip_dual_bound):
        bound = math.ceil(info.mip_dual_bound - 1e-6)
    if status in ("optimal", "feasible"):
        objective = round(info.objective_function_value)
        flow = [round(value) for value in highs.getSolution().col_value]
        roster = {str(n + 1): _take_word(graph, terminals, flow) for n in range(workers)}
    return {
        "status": status,
        "objective": objective,
        "bound": bound,
        "seconds": time.perf_counter() - started,
        "first_seconds": min(found_at, default=None),
        "roster": roster,
    }


def _unroll(demand: Demand) -> tuple[AndOrGraph, tuple[str, ...]]:
    form = Grammar.load(
        RETAIL, step=15, activity=list(demand), open=opening_hours(demand)
    ).normal_form
    return and_or_graph(form, PERIODS), form.terminals


def _build(
    graph: AndOrGraph, terminals: tuple[str, ...], demand: Demand, workers: int
) -> highspy.Highs:
    nodes, arcs = len(graph.start), len(graph.left)
    balance: list[dict[int, int]] = [defaultdict(int) for _ in range(nodes)]
    cover: dict[tuple[str, int], dict[int, int]] = defaultdict(dict)
    cost = np.zeros(arcs)
    for node in range(nodes):
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            balance[node][arc] += 1
            if graph.right[arc] != LEAF:
                balance[graph.left[arc]][arc] -= 1
                balance[graph.right[arc]][arc] -= 1
            elif terminals[graph.left[arc]] in demand:
                cover[terminals[graph.left[arc]], int(graph.start[node])][arc] = 1
                cost[arc] = 1

    highs = highspy.Highs()
    highs.silent()
    columns = np.arange(arcs, dtype=np.int32)
    highs.addVars(arcs, np.zeros(arcs), np.full(arcs, float(workers)))
    highs.changeColsCost(arcs, columns, cost)
    highs.changeColsIntegrality(arcs, columns, np.full(arcs, highspy.HighsVarType.kInteger))

    def add_row(low: float, high: float, row: dict[int, int]) -> None:
        highs.addRow(low, high, len(row), list(row), list(row.values()))

    for node, row in enumerate(balance):
        supply = workers if node == nodes - 1 else 0
        add_row(supply, supply, row)
    for activity, needs in demand.items():
        for period, need in enumerate(needs):
            if need:
                add_row(need, highspy.kHighsInf, cover[activity, period])
    return highs


def _take_word(graph: AndOrGraph, terminals: tuple[str, ...], flow: list[int]) -> list[str]:
    """Follow one unit of flow from the root to the leaves, and remove it."""
    word = [""] * PERIODS
    pending = [len(graph.start) - 1]
    while pending:
        node = pending.pop()
        arc = next(a for a in range(graph.first_arc[node], graph.first_arc[node + 1]) if flow[a])
        flow[arc] -= 1
        if graph.right[arc] == LEAF:
            word[graph.start[node]] = terminals[graph.left[arc]]
        else:
            pending += [graph.left[arc], graph.right[arc]]
    return word
