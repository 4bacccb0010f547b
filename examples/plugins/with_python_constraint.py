"""A grammar in a python-constraint problem. It needs: pip install "cfgdsl[constraint]"."""

from pathlib import Path

from constraint import Problem

from cfgdsl.plugins import add_python_constraint_grammar

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]

problem = Problem()
problem.addVariables(DAYS, ["off", "early", "night"])
add_python_constraint_grammar(problem, DAYS, Path(__file__).with_name("shifts.cfg"))
problem.addConstraint(lambda monday, sunday: (monday, sunday) == ("night", "early"), ["Mon", "Sun"])

for week in problem.getSolutions():
    print(*(week[day] for day in DAYS))
