"""How `.roster` files are read, and what is said when they are wrong."""

import datetime

import pytest

from cfgdsl.errors import InputError, InputErrors, LimitError
from cfgdsl.roster.load import load, parameters

WARD = """horizon 2 weeks from 2027-01-04
shifts early 8h, night 10h
staff from "staff.csv"
"""
FILES = {"staff.csv": "Name,Skills,Max hours,contract\nAna,senior,40,full\nBen,,32,part\n"}


def idle(model):
    return {person: ["off"] * 14 for person in model.people}


def test_the_ward_sketch_loads_as_written(loaded):
    model = loaded(
        """
        horizon 4 weeks from 2027-01-04
        shifts early 8h, late 8h, night 10h
        staff from "nurses.csv"                      # its columns are per-person parameters

        each follows off* (duty{2,5} off{2,})* duty{0,5}
        each forbids night (early | late)
        each avoids off duty off weight 30
        each has worked in min_hours..max_hours, count(night) <= 6, weekends <= 2
        "Ana" is off on 2027-01-12..2027-01-15
        requests from "wishes.csv"
        cover "cover.csv" under 100 over 1
        """,
        {
            "nurses.csv": "name,min_hours,max_hours\nAna,16,160",
            "wishes.csv": "person,date,shift,weight\nAna,2027-01-20,late,3",
            "cover.csv": "day,early\nMon,1",
        },
    )
    checked = model.verify({"Ana": ["early"] * 2 + ["off"] * 26})
    assert (checked.valid, checked.objective) == (True, 3 + 300 + 1)


def test_layout_and_loose_typing(loaded):
    model = loaded(
        """
        Title “St Mary's #2”   # it's a comment
        HORIZON 2027-01-04..2027-01-17
          shifts day 12 hours,
                 "on call" 0h
        staff "O'Neil & ""Jo\""", 'Ben'
        staff 2 as temps
        "ben" is "On Call"
            on day 3..4
        """
    )
    layout = model.layout
    assert (layout.title, layout.first_day) == ("St Mary's #2", datetime.date(2027, 1, 4))
    assert layout.people == ('O\'Neil & "Jo"', "Ben", "temps 1", "temps 2")
    assert layout.minutes == {"day": 720, "on call": 0}
    breaches = model.verify(idle(model)).breaches
    assert [(each.person, each.when, each.location.line) for each in breaches] == [
        ("Ben", "Wed 2027-01-06", 7),
        ("Ben", "Thu 2027-01-07", 7),
    ]


@pytest.mark.parametrize(
    ("who", "people"),
    [
        ("each", ["Ana", "Ben", "Cy"]),
        ("each senior", ["Ana"]),
        ("temps, senior", ["Ana", "Cy"]),
        ("others", ["Ben", "Cy"]),
        ("each with contract = part", ["Ben"]),
        ("each with max_hours = 40.0", ["Ana"]),
        ('everyone except "Ben", temps', ["Ana"]),
    ],
)
def test_subjects(who, people, loaded):
    rules = f'staff "Cy" as temps\ngroup others = each except senior\n{who} is night on day 1'
    model = loaded(WARD + rules, FILES)
    assert [breach.person for breach in model.verify(idle(model)).breaches] == people


def test_a_blank_cell_falls_back_on_the_parameter(loaded):
    rules = "param least = 2\neach has count(night) >= least + 1 under 1"
    model = loaded(WARD + rules, {"staff.csv": "name,least\nAna,9\nBen,"})
    assert model.verify(idle(model)).objective == 10 + 3


def test_labels_name_the_parts_of_the_objective(loaded):
    rules = '"Nights": cover night >= 1 under 2\n"Ana" wants early on Mon'
    model = loaded(WARD + rules, FILES)
    assert model.verify(idle(model)).breakdown == {"Nights": 28, '"Ana" wants early on Mon': 2}


def test_settings_are_relative_to_the_working_directory(root, tmp_path, monkeypatch):
    (tmp_path / "monday.csv").write_text("time,Deli counter\n09:00,1\n")
    monkeypatch.chdir(tmp_path)
    problem = load(root / "examples/store.roster", demand="monday.csv", workers="2").freeze()
    assert problem.layout.people == ("1", "2")
    assert set(problem.symbols) == {"rest", "Deli counter", "break", "lunch"}
    assert (
        len({id(each.language) for each in problem.constraints if hasattr(each, "language")}) == 1
    )


def test_parameters_are_listed_without_reading_tables(write):
    path = write("model.roster", 'param demand = "absent.csv"\nparam workers\ncover demand')
    assert parameters(path) == {"demand": "absent.csv", "workers": None}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"worker": 3}, "Did you mean 'workers'"),
        ({"workers": "many"}, "'many' is not a number"),
        ({"workers": 2.5}, "not a whole number"),
        ({"workers": 0}, "no staff"),
        ({"workers": None}, "cannot be the value"),
        ({"workers": 10**8}, "CFGDSL_MAX_STAFF"),
        ({"demand": "absent.csv"}, "absent.csv: there is no such file"),
    ],
)
def test_bad_settings(settings, message, root):
    with pytest.raises(InputError, match=message):
        load(root / "examples/store.roster", **settings)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ('"Anna" is off', "4:1: 'Anna' is not a person or a group"),
        ('"Anna" is off', "Did you mean 'Ana'"),
        ("seniors are off", "Did you mean 'senior'"),
        ('"Ana" is nigth', "Did you mean 'night'"),
        ("each forbids nigth early", "Did you mean 'night'"),
        ('"Ana" is off on 2027-01-19', "The nearest is 2027-01-17"),
        ("each has worked <= max_hour", "Did you mean 'max_hours'"),
        ("each with contrat = part is off", "Did you mean 'contract'"),
        ("each with contract = prat is off", "Did you mean 'part'"),
        ("each has weekend <= 2", "Did you mean 'weekends'"),
        ("covr night >= 1", "Did you mean 'cover'"),
        ("each folows off*", "4:"),
        ("cover night >= 1 undr 3", "Did you mean 'under'"),
        ("cover night", "does not say how many"),
        ("cover night in 2-4", "Write a range with '..'"),
        ("each has night < 3", "Did you mean '<='"),
        ("each has night <= 3 under 1", "Did you mean 'over'"),
        ("each has night in 3..2", "is more than the most"),
        ("each has night <=", "ends too soon"),
        ("each has night <= 3 over 1 over 2", "clashes"),
        ("each is off at 08:00", "has a time of day"),
        ("each follows:", "nothing comes after"),
        ("each follows:\n  row -> off*\n  run -> nigt", "6:10"),
        ('each follows "absent.cfg"', "no such file"),
        ('staff "Ana"', "already a person"),
        ("cover early and night >= 2", "or 'early | night' to count them together"),
        ("each has worked <= 5 days", "how many hours of work '5 days' is"),
        ("each has night <= 1 on Sat, Sun", "on {Sat, Sun}"),
        ("each has night >= 1 and <= 3", "For two bounds, write a range"),
        ("each forbids night early on Fri", "as in 'starting on Fri'"),
        ("each forbids night+ early starting on Fri", "needs a greatest length"),
        ("each forbids night? starting on Fri", "one symbol or more"),
        ("horizon 3 days", "clashes with the 'horizon' on line 1"),
    ],
)
def test_mistakes(statement, message, loaded):
    with pytest.raises(InputError) as raised:
        loaded(WARD + statement, FILES)
    assert message in str(raised.value)


def test_limits_per_month_have_no_minimum_in_part_of_one(loaded):
    model = loaded(
        "horizon 2027-01-29 to 2027-03-02\nshifts a\nstaff 1\neach has a in 1..2 per month"
    )
    breaches = model.verify({"1": ["a"] * 3 + ["off"] * 30}).breaches
    assert [each.when[4:14] for each in breaches] == ["2027-01-29", "2027-02-01"]


def test_a_staff_table_as_it_is_typed(loaded, caplog):
    staff = "name,skills,most\nAna,icu/senior,–\nBen,senior,0\nPrinted: 4 Jan"
    model = loaded(WARD + "senior have night <= most", {"staff.csv": staff})
    nights = {person: ["night"] * 14 for person in model.people}
    assert [breach.person for breach in model.verify(nights).breaches] == ["Ben"]
    assert "'Printed: 4 Jan' is taken for a person" in caplog.text
    model = loaded(WARD + "senior are off", {"staff.csv": staff})
    assert [breach.person for breach in model.verify(nights).breaches] == ["Ana", "Ben"]


@pytest.mark.parametrize(("name", "kind"), [("a.cfg", "a grammar"), ("a.csv", "a table")])
def test_another_kind_of_file_gets_one_message(name, kind, write):
    with pytest.raises(InputError, match=f"this is {kind}, not a model"):
        load(write(name, "a -> b\nb,c\n"))


@pytest.mark.parametrize("staff", ["Staff\nName\nAna\nBen", "name,age\nAna,1\nname,age\nBen,2"])
def test_a_heading_is_not_a_person(staff, loaded):
    assert loaded(WARD, {"staff.csv": staff}).people == ("Ana", "Ben")


def test_weeks_that_begin_midweek_get_a_warning(loaded, caplog):
    april = "horizon 1 month from 2027-04-01\nshifts a\nstaff 2\neach has a <= 5 per week"
    loaded(f"{april} from Thu")
    assert not caplog.messages
    loaded(april)
    (warning,) = caplog.messages
    assert "these weeks begin on Thursday" in warning


def test_a_blank_count_names_its_cell(loaded):
    with pytest.raises(InputError, match=r"staff.csv:3:2: 'most' is blank"):
        loaded(WARD + "each forbids night{most}", {"staff.csv": "name,most\nAna,3\nBen,"})


def test_a_file_that_is_no_model_is_given_up_on(loaded):
    with pytest.raises(InputErrors) as raised:
        loaded("some prose\n" * 100_000)
    assert len(raised.value.errors) == 50


def test_a_default_of_the_grammar_adds_no_activity(loaded, root):
    shop = "horizon 1 day step 15min\nactivities till\n"
    with pytest.raises(InputError, match=r"Add \(activity = duty\)"):
        loaded(f'{shop}staff 1 follow "{root / "grammars/retail.cfg"}"')


def test_a_block_always_has_sugar(loaded):
    model = loaded(WARD + "each follows:\n  row -> (duty{1,4} off+)* | off*", FILES)
    assert model.verify(idle(model)).valid


def test_a_month_is_a_calendar_month(loaded):
    assert loaded("horizon 2 months from 2027-12-01\nshifts a\nstaff 1").cells.shape == (1, 62)
    assert loaded("horizon 1 month from 2028-02-01\nshifts a\nstaff 1").cells.shape == (1, 29)


def test_minutes_are_not_taken_for_hours(loaded):
    with pytest.raises(InputError, match="hours, minutes or steps"):
        loaded(WARD + "each has worked <= max_minutes", {"staff.csv": "name,max_minutes\nAna,2400"})


def test_one_run_finds_every_mistake(loaded):
    rules = '"Bob" is off\ncover night >=\neach forbids erly\n"Ana" is off on day 15'
    with pytest.raises(InputErrors) as raised:
        loaded(WARD + rules, FILES)
    assert [error.location.line for error in raised.value.errors] == [4, 5, 6, 7]


def test_a_broken_declaration_brings_no_other_errors(loaded):
    with pytest.raises(InputError) as raised:
        loaded("horizon 2 days\nshifts early 8h late 8h\nstaff 2\ncover early >= 1")
    assert not isinstance(raised.value, InputErrors)
    assert raised.value.location.line == 2


@pytest.mark.parametrize(
    ("text", "variable"),
    [
        ("horizon 1000 years\nshifts a 1h\nstaff 1", "HORIZON"),
        ("horizon 52000 weeks step 1min\nshifts a\nstaff 1", "HORIZON"),
        ("horizon 40000 days\nshifts a\nstaff 9000", "VARIABLES"),
        ("horizon 40000 days\nshifts a\nstaff 9\neach has a <= 1 in any 20000 days", "UNROLLED"),
    ],
)
def test_limits(text, variable, loaded):
    with pytest.raises(LimitError, match=f"CFGDSL_MAX_{variable}"):
        loaded(text)
