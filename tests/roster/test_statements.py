"""Each kind of statement against brute force, on both backends.

A case says in plain Python what its statements mean: a roster's cost, or None if it is illegal.
Rows are strings: '.' is idle, and any other symbol is its first letter.
"""

import itertools
import random
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

import pytest

from cfgdsl.roster.replan import replan


@dataclass
class Scene:
    text: str
    people: tuple[str, ...]
    symbols: tuple[str, ...]  # the idle one first
    size: int

    def spelt(self, row):
        by_letter = {".": self.symbols[0]} | {name[0]: name for name in self.symbols[1:]}
        return [by_letter[letter] for letter in row]

    def rosters(self):
        letters = "." + "".join(name[0] for name in self.symbols[1:])
        rows = map("".join, itertools.product(letters, repeat=self.size))
        return itertools.product(rows, repeat=len(self.people))


@dataclass
class Case:
    scene: Scene
    text: str
    cost: Callable
    files: dict = field(default_factory=dict)
    prepare: Callable = lambda model: None


def scene(horizon, symbols, staff, people, size):
    names = re.findall(r"\b[a-z]{3,}\b", symbols)[1:]
    idle = "off" if symbols.startswith("shifts") else "rest"
    return Scene(f"horizon {horizon}\n{symbols}\nstaff {staff}\n", people, (idle, *names), size)


TWO_SHIFTS = "shifts early 7h30, night 10h"
# Friday to Sunday.
PAIR = scene("3 days from 2027-01-08", TWO_SHIFTS, 'from "staff.csv"', ("Ana", "Ben"), 3)
TRIO = scene(
    "3 days from 2027-01-08", "shifts work 8h", '"Ana", "Ben", "Cy"', ("Ana", "Ben", "Cy"), 3
)
SOLO = scene("5 days from 2027-01-04", TWO_SHIFTS, '"Ana"', ("Ana",), 5)
# Saturday to the Sunday of the next weekend.
LONG = scene("9 days from 2027-01-02", "shifts work 8h", '"Ana"', ("Ana",), 9)
HOURS = scene("2 days step 6h", "activities till", '"Ana"', ("Ana",), 8)
DAY = scene("1 day step 8h", "activities till, floor", 'from "staff.csv"', ("Ana", "Ben"), 3)
STAFF = """name,skills,can,senior,contract,longest,most_hours,wage
Ana,icu,"till, floor",yes,full,2,17.5,3
Ben,,floor,no,part,1,,2
"""


def legal(holds, cost=0):
    return cost if holds else None


def hours(row):
    return Fraction(15, 2) * row.count("e") + 10 * row.count("n")


def duty(row):
    return len(row) - row.count(".")


def occurrences(pattern, row):
    return len(re.findall(f"(?={pattern})", row))


def cover(rows, letter):
    return [column.count(letter) for column in zip(*rows, strict=True)]


def runs_fit(row, exempt_first=False, exempt_last=False):
    """Runs of work last 2 or 3 days, and rests at least 2."""
    runs = re.findall(r"w+|\.+", row)
    inner = runs[exempt_first : len(runs) - exempt_last]
    return "wwww" not in row and all(len(run) >= 2 for run in inner)


RUNS = "each follows (off{2,} | ε) (work{2,3} off{2,})* (work{2,3} | ε)"

CASES = {
    "a grammar from a file, with a column as its parameter": Case(
        PAIR,
        'each follows "runs.cfg"',
        lambda a, b: legal(duty(a) < 3 and not re.search("[en]{2}", b)),
        {"runs.cfg": "param longest = 9\nrow -> run (off run)*\nrun -> (early | night){0,longest}"},
    ),
    "several grammars, for a group and a person": Case(
        PAIR,
        'icu follow early* any night*\n"Ben" follows:\n  row -> any off @cost(4) any | duty{3}\n'
        "each follows any any duty",
        lambda a, b: legal(
            re.fullmatch("e*.n*", a) and "." not in a[2] + b[2] and (b[1] == "." or duty(b) == 3),
            4 * (b[1] == "."),
        ),
    ),
    "forbidden and avoided patterns": Case(
        SOLO,
        "each forbids night early\neach avoids duty duty weight 2.5",
        lambda a: legal("ne" not in a, Fraction(5, 2) * occurrences("[en][en]", a)),
    ),
    "patterns that start on certain days": Case(
        LONG,
        "each forbids work off | off work starting on Sat\n"
        "each avoids work{2,3} off starting on Mon-Tue weight 3",
        lambda a: legal(
            a[0] == a[1] and a[7] == a[8],
            3 * sum(bool(re.match(r"w{2,3}\.", a[at:])) for at in (2, 3)),
        ),
    ),
    "a pattern that starts in the history, and one that optional staff are spared": Case(
        SOLO,
        '"Ana" was night, off\neach is optional\neach forbids night off duty starting on Sat, Wed\n'
        "each avoids off off starting on Thu weight 4",
        lambda a: legal(
            a[0] == "." and not re.match(r"n\.[en]", a[2:]), 4 * (a[3:] == ".." and duty(a) > 0)
        ),
    ),
    "closed edges": Case(LONG, RUNS, lambda a: legal(runs_fit(a))),
    "open edges": Case(LONG, f"{RUNS} with open edges", lambda a: legal(runs_fit(a, True, True))),
    "an open end": Case(LONG, f"{RUNS} with open end", lambda a: legal(runs_fit(a, False, True))),
    "runs carried over": Case(
        LONG, f'{RUNS}\n"Ana" was off, work, work', lambda a: legal(runs_fit(".ww" + a, True))
    ),
    "history from a table, in patterns and windows": Case(
        SOLO,
        'history from "old.csv"\neach forbids night early\neach has night <= 2 in any 4 days',
        lambda a: legal(
            "ne" not in "n" + a and all(("n.n" + a)[at : at + 4].count("n") <= 2 for at in range(5))
        ),
        {"old.csv": "person,2027-01-01,2027-01-02,2027-01-03\nAna,night,off,night"},
    ),
    "hard limits on hours and counts": Case(
        PAIR,
        "each has worked in 10h..most_hours, count(early) <= 1",
        lambda a, b: legal(
            10 <= hours(a) <= 17.5 and hours(b) >= 10 and max(a.count("e"), b.count("e")) <= 1
        ),
    ),
    "soft limits": Case(
        SOLO,
        "each has worked in 16h..20h under 3 over 2, night = 1 weight 5",
        lambda a: 3 * max(0, 16 - hours(a)) + 2 * max(0, hours(a) - 20) + 5 * abs(a.count("n") - 1),
    ),
    "limits per week, of which the last is cut short": Case(
        LONG, "each has work in 2..3 per week", lambda a: legal(2 <= duty(a[:7]) <= 3)
    ),
    "limits per week from a given day": Case(
        LONG,
        "each has work = 1 per week from Mon",
        lambda a: legal(duty(a[:2]) <= 1 == duty(a[2:])),
    ),
    "soft limits in any window": Case(
        LONG,
        "each has hours at most 16 in any 4 days over 1",
        lambda a: sum(8 * max(0, duty(a[at : at + 4]) - 2) for at in range(6)),
    ),
    "weekends": Case(
        LONG, "each has weekends <= 1", lambda a: legal(not (duty(a[:2]) and duty(a[7:])))
    ),
    "soft weekends in a window": Case(
        LONG,
        "each has weekends <= 1 in any 8 days over 7",
        lambda a: 7 * bool(duty(a[:2]) and duty(a[7:])),
    ),
    "fixed days and leave": Case(
        PAIR,
        '"Ana" is night on 2027-01-08\neach except senior is not night on weekends\n'
        'leave from "leave.csv"\nfixed from "fixed.csv"',
        lambda a, b: legal(a[0] == "n" and "n" not in b[1:] and b[:2] == ".." and a[2] != "."),
        {
            "leave.csv": "name,from,to\nBen,2027-01-01,2027-01-09",
            "fixed.csv": "name,day,shift\nAna,3,duty",
        },
    ),
    "wishes": Case(
        PAIR,
        '"Ana" wants off on Sat, Sun weight 4\n'
        "each with contract = part wants no night weight wage\n"
        'requests from "asked.csv" weight 6',
        lambda a, b: 4 * duty(a[1:]) + 2 * b.count("n") + 6 * (a[0] == "e") + 9 * (b[2] != "e"),
        {"asked.csv": "person,date,wish,shift,weight\nAna,Fri,against,early,\nBen,Sun,for,early,9"},
    ),
    "hard cover by weekday and skill": Case(
        PAIR,
        "cover early in 1..1 on Fri..Sat\ncover night >= 1 by icu on 2027-01-10",
        lambda a, b: legal(cover((a, b), "e")[:2] == [1, 1] and a[2] == "n"),
    ),
    "soft cover with a maximum": Case(
        TRIO,
        'cover "cover.csv" under 9 over 2 maximum 2',
        lambda *rows: legal(
            max(cover(rows, "w")) <= 2,
            sum(
                9 * max(0, need - have) + 2 * max(0, have - need)
                for need, have in zip((1, 3, 0), cover(rows, "w"), strict=True)
            ),
        ),
        {"cover.csv": "day,work\nweekends,3\nFri,1\n2027-01-10,0"},
    ),
    "cover from rows with skills and weights": Case(
        PAIR,
        'cover "cover.csv"',
        lambda a, b: legal(
            "e" in a[0] + b[0] and a[2] + b[2] != "nn",
            8 * (a[1] != "n") + 3 * (a[0] + b[0] == "ee"),
        ),
        {
            "cover.csv": "day,shift,skill,min,max,under,over\n"
            "1,early,,1,,,3\n2,night,icu,1,,8,\n3,night,,,1,,"
        },
    ),
    "fairness of hours": Case(
        PAIR,
        "balance hours weight 2\nbalance count(night) within 1",
        lambda a, b: legal(abs(a.count("n") - b.count("n")) <= 1, 2 * abs(hours(a) - hours(b))),
    ),
    "fairness of weekends, and against a contract": Case(
        PAIR,
        "balance weekends weight 9\nbalance count(duty) against longest weight 3",
        lambda a, b: 9 * (bool(duty(a[1:])) != bool(duty(b[1:]))) + 3 * abs(duty(a) - duty(b) - 1),
    ),
    "optional staff": Case(
        TRIO,
        '"Ben", "Cy" are optional weight 5\neach follows work any any\neach has work >= 2\n'
        "each avoids off off weight 3\neach forbids off off off",
        lambda a, *others: legal(
            all(row[0] == "w" and duty(row) >= 2 for row in [a, *filter(duty, others)]),
            5 * sum(map(bool, map(duty, others))),
        ),
    ),
    "a grammar for each working day, and rest between days": Case(
        HOURS,
        "each follows rest* till{6h,12h} @within(06:00..24:00) rest* per working day\n"
        "each forbids till rest{6h} till\neach has days >= 1",
        lambda a: legal(
            all(re.fullmatch(r"\.+t{0,2}\.*", day) for day in (a[:4], a[4:]))
            and "t.t" not in a
            and duty(a)
        ),
    ),
    "times of day": Case(
        HOURS,
        "each is rest at 18:00..06:00\ncover till >= 1 on Tue at 12:00 under 9\nminimize worked\n"
        "each has worked <= 6h per day",
        lambda a: legal(
            a[0] + a[3:5] + a[7] == "...." and duty(a[:4]) <= 1 and duty(a[4:]) <= 1,
            9 * (a[6] != "t") + duty(a),
        ),
    ),
    "skills and wages": Case(
        DAY,
        "each works only can\nminimize hours weight wage",
        lambda a, b: legal("t" not in b, 24 * duty(a) + 16 * duty(b)),
    ),
    "a reward": Case(
        PAIR,
        "maximize count(night) of senior on weekends weight 6",
        lambda a, b: -6 * a[1:].count("n"),
    ),
    "re-planning": Case(
        PAIR,
        "",
        lambda a, b: legal(
            a[0] + b[0] == "e.", 3 * sum(x != y for x, y in zip(a[1:] + b[1:], "n.ee", strict=True))
        ),
        prepare=lambda model: replan(
            model,
            {"Ana": ["early", "night", "off"], "Ben": ["off", "early", "early"]},
            change_cost=3,
            freeze_before="2027-01-09",
        ),
    ),
}


def lawful(case):
    costs = {rows: case.cost(*rows) for rows in case.scene.rosters()}
    return {rows: cost for rows, cost in costs.items() if cost is not None}


def build(loaded, case):
    model = loaded(f"{case.scene.text}{case.text}", {"staff.csv": STAFF} | case.files)
    case.prepare(model)
    return model


def rows_of(scene, roster):
    letters = {name: name[0] for name in scene.symbols} | {scene.symbols[0]: "."}
    return tuple("".join(letters[name] for name in roster[person]) for person in scene.people)


@pytest.mark.parametrize("name", CASES)
def test_the_legal_rosters_and_their_costs_are_those_of_brute_force(name, loaded):
    case = CASES[name]
    model = build(loaded, case)
    sign = -1 if model.freeze().maximize else 1
    found = {
        rows_of(case.scene, each.roster): sign * (each.objective or 0) for each in model.solutions()
    }
    assert found == lawful(case)


def temptation(case):
    """A roster to be drawn towards, such that the statements change the optimum."""
    costs, draw = lawful(case), random.Random(1)
    for wanted in draw.sample(list(case.scene.rosters()), 100):
        totals = {
            rows: cost + 2 * sum(map(str.__ne__, "".join(rows), "".join(wanted)))
            for rows, cost in costs.items()
        }
        if costs.get(wanted) is None or costs[wanted] > min(totals.values()) != 0:
            return wanted, totals
    raise AssertionError("the statements make no difference")


@pytest.mark.parametrize("backend", ["native", "pycsp3"])
@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_that_of_brute_force(name, backend, loaded):
    case = CASES[name]
    wanted, totals = temptation(case)
    model = build(loaded, case)
    for index, row in enumerate(wanted):
        model.add(model.cells[index] == case.scene.spelt(row), weight=2)
    result = model.solve(backend=backend, threads=1)
    sign = -1 if result.problem.maximize else 1
    assert result.status == "optimal"
    assert sign * result.objective == min(totals.values())
    assert totals[rows_of(case.scene, result.roster)] == min(totals.values())
