"""Damaged files give a model or one of our own errors, and nothing else.

For a longer run: CFGDSL_FUZZ_ROUNDS=20000 pytest tests/roster/test_fuzz.py
"""

import contextlib
import io
import os
import random
import re
import zipfile

import openpyxl
import pytest

from cfgdsl.errors import InputError
from cfgdsl.roster.load import load
from cfgdsl.roster.saved import read_roster

ROUNDS = int(os.environ.get("CFGDSL_FUZZ_ROUNDS", 40))
MODEL = """title "Everything"
param most = 3
param nights = {night}
horizon 2 weeks from 2027-01-04 with open end
shifts from "shifts.csv"
staff from "staff.csv"
staff 2 as temps with hours = 20h, wage = 2.5
group core = each except temps
history from "history.csv"
temps were off, night
"Runs": each follows (duty{1,most} off+)* with open start
core follow any{5} (off off | duty duty) per week
each forbids nights early
each avoids duty off{1,2} duty starting on Mon-Fri weight 2
each with skills = icu avoids:
    lone -> off duty off
temps are optional weight 4 * wage
each has worked in 8h..hours + 8h over 2, night <= most in any 5 days,
    weekends <= 1 per week from Sun
"Ana" is not night on Mon..Wed, 2027-01-15
"Ben" wants off on day 3..4 weight 2
senior works only early on weekends
requests from "wishes.csv"
leave from "leave.csv"
cover "cover.csv" under 10 over 1 maximum 3
cover "needs.csv"
cover duty in 1..3 by core on weekdays
balance hours among core against hours within 8h weight 1
minimize days of temps weight wage
"""
WARD = {
    "model.roster": MODEL,
    "shifts.csv": "shift,length\nearly,8h\nnight,10:00\n",
    "staff.csv": "name,skills,senior,hours,wage\nAna,icu,yes,40,3\nBen,,no,37.5,2\n",
    "history.csv": "person,2027-01-02,2027-01-03\nAna,off,early\nBen,night,night\n",
    "wishes.csv": "who;date;wish;shift;weight\nAna;5 Jan 2027;for;early;2\nBen;Sun;no;duty;\n",
    "leave.csv": "person,from,to\nAna,13/01/2027,14/01/2027\n",
    "cover.csv": "shift,Mon..Fri,weekends\nearly,1..2,1\nnight,1,0\n",
    "needs.csv": "day,shift,skill,need,min,max,under,over\n3,night,icu,1,0,2,5,1\n",
}
SHOP = {
    "model.roster": """horizon 2 days from 2027-01-04 step 1h
activities from "demand.csv"
breaks lunch
staff "Ana", "Ben" follow "day.cfg" (jobs = activities, open = hours("demand.csv")) per working day
each has hours(till) <= 3h in any 6h at 08:00..12:00, days >= 1
"Ana" is rest on Mon at 22:00..06:00
cover "demand.csv" at 09:00..11:00
fixed from "fixed.csv"
maximize count(till) on Tue
""",
    "day.cfg": "alphabet rest, lunch\nparam jobs = {a}\nparam open = 1..2\n"
    "day -> rest+ (jobs+ lunch?) @within(open) rest+\n",
    "demand.csv": "date,time,till,floor\n2027-01-04,9:00 AM,1,0\nMon,10:00,2,1\nTue,09:00,1,1\n",
    "fixed.csv": "name,day,start,end,activity\nBen,Mon,09:00,10:00,till\n",
}
SAVED = {
    "grid.csv": "person,Mon 2027-01-04,Tue 2027-01-05\nAna,early,off\nBen,,early\n",
    "list.csv": "person,date,shift\nAna,2027-01-04,early\n",
    "saved.json": '{"format_version": 1, "roster": {"Ana": ["early", "off"], "Ben": "off off"}}',
}
NUMBERS = ["0", "1", "2", "7", "24", "0.5", "400", "2026", "99999", "999999999"]
ODDITIES = [
    *"\"'(){},;:|#*-+=\n\t é²٣\0",
    *("..", "", "0", "-1", "0.0001", "1e99", "999999999", "9" * 5000, "0h", "24:00", "99:59"),
    *("0001-01-01", "9999-12-31", "29 Feb", "day 0", "{}", "nan", "steps", "1 year", "position 1"),
]


def damaged(files, draw):
    """The files, with a few words of one of them lost, repeated or replaced."""
    name = draw.choice([*files, *list(files)[:1] * (len(files) // 2)])
    words = re.findall(r"[\w:.-]+|\W", files[name])
    others = re.findall(r'"[^"]*"|[\w:.-]+', "".join(files.values()) + MODEL)
    for _ in range(draw.choice([1, 1, 1, 2, 4])):
        at = draw.randrange(len(words))
        numbers = [index for index, word in enumerate(words) if word[:1].isdigit()]
        if numbers and draw.random() < 0.5:  # mostly still parses, and so reaches further
            at = draw.choice(numbers)
            words[at] = re.sub("[0-9]+", draw.choice(NUMBERS), words[at], count=1)
            continue
        new = draw.choice(ODDITIES if draw.random() < 0.5 else others)
        words[at : at + draw.choice([0, 1, 1, 1, 3, 12])] = [new]
    return files | {name: "".join(words)}


@pytest.mark.parametrize("files", [WARD, SHOP], ids=["ward", "shop"])
def test_damaged_models_and_tables(files, write):
    for seed in range(ROUNDS):
        written = damaged(files, random.Random(seed)) if seed else files
        paths = [write(name, text.encode()) for name, text in written.items()]
        with contextlib.suppress(InputError) if seed else contextlib.nullcontext():
            model = load(paths[0])
            symbols = model.freeze().symbols
            row = [symbols[at % len(symbols)] for at in range(model.cells.shape[1])]
            breaches = model.verify(dict.fromkeys(model.people, row)).breaches
            assert all(each.location and each.location.line for each in breaches), seed


def test_damaged_rosters(loaded, write):
    model = loaded('horizon 2 days from 2027-01-04\nshifts early 8h\nstaff "Ana", "Ben"')
    for seed in range(ROUNDS):
        for name, text in damaged(SAVED, random.Random(seed)).items():
            with contextlib.suppress(InputError):
                roster = read_roster(write(name, text.encode()), model)
                assert model.verify(roster).valid, seed


def test_damaged_workbooks(loaded, write):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["day", "early"])
    book.active.append([1, 2.0])
    book.save(data)
    with zipfile.ZipFile(data) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    chosen = {name: text for name, text in parts.items() if "sheet" in name or "book" in name}
    for seed in range(ROUNDS):
        with zipfile.ZipFile(write("cover.xlsx", b""), "w") as archive:
            for name, text in (parts | damaged(chosen, random.Random(seed))).items():
                archive.writestr(name, text)
        with contextlib.suppress(InputError):
            model = loaded('horizon 1 day\nshifts early\nstaff 1\ncover "cover.xlsx"')
            assert model.verify({"1": ["off"]}).objective == 0, seed
