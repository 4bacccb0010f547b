"""A grammar in a CP-SAT model. It needs: pip install "cfgdsl[cpsat]"."""

from pathlib import Path

from ortools.sat.python import cp_model

from cfgdsl.plugins import add_cpsat_grammar

SHIFTS = ["off", "early", "night"]

model = cp_model.CpModel()
week = [model.new_int_var(0, 2, f"day {day}") for day in range(7)]
cost = model.new_int_var(0, 10, "cost")
add_cpsat_grammar(model, week, Path(__file__).with_name("shifts.cfg"), values=SHIFTS, cost=cost)
model.add(week[0] == SHIFTS.index("night"))
model.add(week[6] != SHIFTS.index("off"))
model.minimize(cost)

solver = cp_model.CpSolver()
print(solver.status_name(solver.solve(model)), "at cost", solver.value(cost))
print(*(SHIFTS[solver.value(day)] for day in week))
