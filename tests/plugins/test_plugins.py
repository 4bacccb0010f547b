import random
import subprocess
import sys
from xml.etree import ElementTree

import constraint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import cfgdsl
from cfgdsl import Grammar
from cfgdsl.plugins import add_cpsat_grammar, add_python_constraint_grammar
from cfgdsl.plugins.arguments import value_of_each
from tests.oracles.grammars import grammars, random_case
from tests.oracles.xcsp import every_instantiation

VALUES = {"a": 4, "b": -1, "c": 0}


def priced_words(case, n):
    return sorted((*map(VALUES.get, word), cost) for word, cost in case.words(n).items())


@pytest.mark.parametrize("encoding", ["mdd", "and-or"])
@settings(max_examples=30)
@given(grammars(), st.integers(0, 4))
def test_cpsat_has_each_word_once_at_its_cost(encoding, case, n):
    model = cp_model.CpModel()
    *row, cost = variables = [model.new_int_var(-99, 99, "") for _ in range(n + 1)]
    grammar = Grammar.parse(case.text)
    add_cpsat_grammar(model, row, grammar, values=VALUES, cost=cost, encoding=encoding)
    found = []

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.append(tuple(map(self.value, variables)))

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    assert solver.solve(model, Collector()) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    assert sorted(found) == priced_words(case, n)


@settings(max_examples=30)
@given(grammars(), st.integers(1, 4), st.booleans())
def test_python_constraint_has_each_word_once_at_its_cost(case, n, forwardcheck):
    problem = constraint.Problem(constraint.BacktrackingSolver(forwardcheck))
    problem.addVariables(range(n), [-1, 0, 4, 7])
    problem.addVariable(n, range(-15, 45))
    add_python_constraint_grammar(
        problem, range(n), Grammar.parse(case.text), values=VALUES, cost=n
    )
    found = [tuple(each[k] for k in range(n + 1)) for each in problem.getSolutions()]
    assert sorted(found) == priced_words(case, n)


def test_python_constraint_forward_checks_with_the_filter(root):
    problem = constraint.Problem()
    problem.addVariables(range(4), ["[", "]"])
    add_python_constraint_grammar(problem, range(4), root / "grammars" / "brackets.cfg")
    domains, [(spells, variables)], _ = problem._getArgs()
    assert spells(variables, domains, {2: "["}, True)
    assert [list(domains[k]) for k in (0, 1, 3)] == [["["], ["]"], ["]"]]


# PyCSP3 takes over the process that imports it, so its models run as scripts.
PYCSP3_MODEL = """
from pycsp3 import *
from cfgdsl import Grammar
from cfgdsl.plugins import pycsp3_grammar

grammar = Grammar.parse({text!r})
x = VarArray(size=5, dom={{-1, 0, 4, 7}})
cost = Var(range(-30, 60))
satisfy(
    x[0] in {{-1, 4}},
    pycsp3_grammar(x, grammar, values={values}, cost=cost, encoding={encoding!r}),
    x[1] in {{-1, 0, 4}},
)
"""


@pytest.mark.parametrize(("encoding", "seed"), [("mdd", 1), ("and-or", 2)])
def test_pycsp3_has_each_word_once_at_its_cost(encoding, seed, tmp_path):
    draw = random.Random(seed)
    while len(set((case := random_case(draw)).words(5).values())) < 3:
        pass
    script = PYCSP3_MODEL.format(text=case.text, values=VALUES, encoding=encoding)
    (tmp_path / "model.py").write_text(script, "utf-8")
    subprocess.run([sys.executable, "model.py"], cwd=tmp_path, check=True)
    answers = map(ElementTree.fromstring, every_instantiation(tmp_path / "model.xml"))
    found = [tuple(map(int, answer.findtext("values").split()[:6])) for answer in answers]
    assert sorted(found) == [word for word in priced_words(case, 5) if word[0] != VALUES["c"]]


@pytest.mark.parametrize(
    ("example", "shown"),
    [
        ("with_pycsp3.py", "with_pycsp3.xml"),
        ("with_cpsat.py", "OPTIMAL at cost 5"),
        ("with_python_constraint.py", "night night off off off early early"),
    ],
)
def test_the_examples_run(example, shown, root, tmp_path):
    command = [sys.executable, root / "examples" / "plugins" / example]
    assert shown in subprocess.check_output(command, cwd=tmp_path, text=True)


def test_which_integer_is_which_terminal():
    assert value_of_each(["b", "a"], None) == [0, 1]
    assert value_of_each(["7", "0"], None) == [7, 0]
    assert value_of_each(["b", "a"], ["a", "other", "b"]) == [2, 0]
    for values, message in ({"b": 1}, "terminal 'a'"), ({"a": 1, "b": 1}, "of its own"):
        with pytest.raises(cfgdsl.InputError, match=message):
            value_of_each(["b", "a"], values)


def test_a_missing_library_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "constraint", None)
    with pytest.raises(cfgdsl.BackendError, match=r"cfgdsl\[constraint\]"):
        add_python_constraint_grammar(None, [], Grammar.parse("S -> a"))
