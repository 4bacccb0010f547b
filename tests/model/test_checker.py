import datetime
import itertools
from fractions import Fraction

import pytest

from cfgdsl import Grammar, InputError, Model
from cfgdsl.errors import Location
from cfgdsl.model.layout import Layout
from cfgdsl.model.problem import Origin
from tests.oracles.models import brute_force

LEGAL = {"Ana": "day day off off night", "Ben": "off night night off day"}


@pytest.fixture
def ward():
    model = Model()
    x = model.variables("x", (2, 5), ["off", "day", "night"])
    model.layout = Layout(("Ana", "Ben"), x.indices, "", 1440, datetime.date(2027, 1, 4), {}, "off")

    def line(number, label, **more):
        return Origin(label, Location("ward.roster", number), **more)

    runs = Grammar.parse("alphabet off, day, night\nS -> off* (W{1,3} off+)* W?\nW -> day | night")
    model.add_grammar(x, runs, label=line(1, "runs"))
    model.forbid(x, "night day", label=line(2, "rest"))
    model.avoid(x, "night night", 4, label=line(3, "nights"))
    hours = line(4, "hours", subject="hours worked", unit=Fraction(1, 60))
    model.add([row.sum({"day": 480, "night": 600}) <= 1710 for row in x], label=hours)
    model.add(x[0, 2] == "off", label=line(5, "leave"))
    model.add(x[:, 0].count("day") >= 1, label=line(6, "cover", subject="day", is_cover=True))
    model.add(x[1, 4] == "off", weight=1.5, label=line(7, "wishes"))
    return model


def test_the_objective_is_broken_down_by_rule(ward):
    verification = ward.verify(LEGAL)
    assert verification.valid
    assert verification.breakdown == {"nights": 4, "wishes": 1.5}
    assert verification.objective == 5.5
    assert list(map(str, verification.penalties)) == [
        "ward.roster:3: Ben, Wed 2027-01-06: 'off, night ×2' is to be avoided, "
        "which costs 4 [nights]",
        "ward.roster:7: Ben, Fri 2027-01-08: has day instead of off, which costs 1.5 [wishes]",
    ]


@pytest.mark.parametrize(
    ("person", "row", "line", "told"),
    [
        ("Ben", "off off off day day", 1, "Ben, Fri 2027-01-08: cannot end with 'off ×3, day ×2'"),
        ("Ben", "off night day off off", 2, "Wed 2027-01-06: 'off, night, day' is not allowed"),
        ("Ben", "night night night off off", 4, "hours worked is 30, over the maximum of 28.5"),
        ("Ana", "day day day off off", 5, "Ana, Wed 2027-01-06: has day instead of off"),
        ("Ana", "off day off off off", 6, "Mon 2027-01-04: day needs 1, but has 0"),
    ],
)
def test_a_breach_names_the_line_the_person_and_the_date(ward, person, row, line, told):
    verification = ward.verify({**LEGAL, person: row})
    (breach,) = verification.breaches
    assert not verification.valid
    assert breach.location.line == line
    assert told in str(breach)
    assert verification.to_dict()["breaches"][0]["line"] == line


@pytest.mark.parametrize(
    ("roster", "message"),
    [
        ({"Ana": LEGAL["Ana"]}, "no row for Ben"),
        ({**LEGAL, "Anna": LEGAL["Ana"]}, "Did you mean 'Ana'"),
        ({**LEGAL, "Ben": "off off"}, "2 cells"),
        ({**LEGAL, "Ben": "off nigth off off off"}, "Ben, Tue 2027-01-05.*\n.*'night'"),
    ],
)
def test_a_roster_that_does_not_fit_the_model_is_refused(ward, roster, message):
    with pytest.raises(InputError, match=message):
        ward.verify(roster)


@pytest.mark.parametrize(
    ("state", "holds"),
    [
        (lambda m, v: m.add_all_different(v[:3]), lambda v: len(set(v[:3])) == 3),
        (lambda m, v: m.add_lex([v[:2], v[2:]]), lambda v: v[:2] <= v[2:]),
        (lambda m, v: m.add_lex([v[:2], v[2:]], strict=True), lambda v: v[:2] < v[2:]),
        (lambda m, v: m.add_table(v[:2], [(0, 1), (7, 7)]), lambda v: v[:2] == (0, 1)),
        (lambda m, v: m.add_table(v[:2], [(0, 1)], allowed=False), lambda v: v[:2] != (0, 1)),
        (lambda m, v: m.add(v[:2] != v[2:]), lambda v: v[0] != v[2] and v[1] != v[3]),
        (lambda m, v: m.add(v[[0, 0, 1]].sum() == 3), lambda v: 2 * v[0] + v[1] == 3),
        (lambda m, v: m.add(v[:3] <= v[1:]), lambda v: list(v) == sorted(v)),
        (lambda m, v: m.add(v[:2].dot([2, -0.5]) > 1), lambda v: 2 * v[0] - v[1] / 2 > 1),
        (
            lambda m, v: m.add_all_different(2 * v[i] + i for i in range(4)),
            lambda v: len({2 * v[i] + i for i in range(4)}) == 4,
        ),
        (lambda m, v: m.add(v[0].among([0, 2])), lambda v: v[0] != 1),
        (
            lambda m, v: m.add_cardinality(v, {0: 1, 1: range(2, 4)}),
            lambda v: v.count(0) == 1 and v.count(1) >= 2,
        ),
        (
            lambda m, v: m.add_regular(v, [("p", 0, "p"), ("p", 1, "q"), ("q", 1, "q")], "p", "q"),
            lambda v: list(v) == sorted(v) and v[-1] == 1,
        ),
        (lambda m, v: m.forbid(v, "1 2"), lambda v: (1, 2) not in itertools.pairwise(v)),
    ],
)
def test_each_global_constraint_has_its_plain_meaning(state, holds):
    model = Model()
    state(model, model.variables("v", 4, range(3)))
    expected = set(filter(holds, itertools.product(range(3), repeat=4)))
    assert {values[:4] for values in brute_force(model.freeze()).costs} == expected


def test_a_value_outside_its_domain_is_a_breach():
    model = Model()
    model.variables("v", 2, range(3))
    assert "v[1] cannot be 5" in str(model.verify({"1": [0, 5]}).breaches[0])


def test_a_python_statement_is_known_by_its_source_line():
    model = Model()
    v = model.variables("v", 2, range(3))
    model.add(v.sum() <= 1)
    (breach,) = model.verify({"1": [2, 2]}).breaches
    assert (breach.rule, breach.location.file) == ("model.add(v.sum() <= 1)", "test_checker.py")


def test_variables_beyond_the_roster_get_their_best_values():
    model = Model()
    x = model.variables("x", (1, 3), ["off", "day"])
    extra = model.variable("extra", range(5))
    model.add(x.count("day") <= 1 + extra)
    model.add(x[0, 0] == "off", label="leave")
    model.minimize(10 * extra)
    verification = model.verify({"1": "day day day"})
    assert verification.objective == 20
    assert [breach.rule for breach in verification.breaches] == ["leave"]
