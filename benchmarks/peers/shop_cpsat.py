"""A shop day on CP-SAT, with a start and a length for each stretch of work."""

import time
from itertools import pairwise
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from peers import cpsat
from peers.demand import PERIODS, opening_hours, read_demand

# What comes before each of the four stretches. A part-time shift has only the first two.
PAUSES = [[], ["break"], ["lunch"] * 4, ["break"]]
LONGEST = 20  # a full-time shift of 38 periods, less its pauses and three stretches of 4


class _Worker:
    def __init__(self, model: cp_model.CpModel, activities: list[str], hours: range) -> None:
        full = model.new_bool_var("")
        self.start = model.new_int_var(hours.start, hours.stop, "")
        self.lengths = [model.new_int_var(0, LONGEST, "") for _ in PAUSES]
        self.tasks = [{name: model.new_bool_var("") for name in activities} for _ in PAUSES]
        self.does = {(t, name): model.new_bool_var("") for t in hours for name in activities}
        inside: dict[int, list[cp_model.IntVar]] = {t: [] for t in hours}

        end: cp_model.LinearExpr = self.start
        for index, (length, task) in enumerate(zip(self.lengths, self.tasks, strict=True)):
            present = full if index >= 2 else 1
            model.add(length >= 4 * present)
            model.add(length <= LONGEST * present)
            model.add(sum(task.values()) == present)
            start = model.new_int_var(hours.start, hours.stop, "")
            model.add(start == end + len(PAUSES[index]) * present)
            end = model.new_int_var(hours.start, hours.stop, "")
            model.add(end == start + length)
            for t in hours:
                covers = model.new_bool_var("")
                inside[t].append(covers)
                model.add(start <= t).only_enforce_if(covers)
                model.add(end > t).only_enforce_if(covers)
                for name in activities:
                    model.add_bool_or(~covers, ~task[name], self.does[t, name])
            model.add(sum(inside[t][index] for t in hours) == length)
        for t in hours:
            model.add(sum(self.does[t, name] for name in activities) == sum(inside[t]))
        model.add(end - self.start >= 13 + (30 - 13) * full)
        model.add(end - self.start <= 24 + (38 - 24) * full)

    def row(self, solver: cp_model.CpSolver) -> list[str]:
        row = ["rest"] * solver.value(self.start)
        for pause, length, task in zip(PAUSES, self.lengths, self.tasks, strict=True):
            for name, chosen in task.items():
                if solver.value(chosen):
                    row += pause + [name] * solver.value(length)
        return row + ["rest"] * (PERIODS - len(row))


def solve(path: Path, workers: int, time_limit: float, threads: int) -> dict[str, Any]:
    started = time.perf_counter()
    demand = read_demand(path)
    hours = opening_hours(demand)
    model = cp_model.CpModel()
    # The day begins and ends with rest.
    workable = range(max(hours.start, 1), min(hours.stop, PERIODS - 1))
    staff = [_Worker(model, list(demand), workable) for _ in range(workers)]
    for earlier, later in pairwise(staff):
        model.add(earlier.start <= later.start)
    for name, needs in demand.items():
        for t in hours:
            model.add(sum(worker.does.get((t, name), 0) for worker in staff) >= needs[t])
    model.minimize(sum(works for worker in staff for works in worker.does.values()))

    def read_roster(solver: cp_model.CpSolver) -> cpsat.Roster:
        return {str(number): worker.row(solver) for number, worker in enumerate(staff, 1)}

    return cpsat.run(model, read_roster, started, time_limit, threads)
