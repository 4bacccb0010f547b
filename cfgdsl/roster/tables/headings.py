"""The headings that mean the same in every kind of table, each list in order of preference."""

import functools
import re
from typing import NamedTuple

from cfgdsl.text import key

PERSON = ("person", "name", "employee", "nurse", "worker", "agent", "staff", "who", "id")
SYMBOL = ("shift", "activity", "task")
ROLE = ("role",)
PLACE = ("place", "ward", "site", "location")
GROUP = ("skill", "skills", "group")
NEED = (
    *("need", "needed", "demand", "required", "requirement", "cover", "target"),
    *("people", "staff", "headcount", "count"),
)
MIN = ("min", "minimum")
MAX = ("max", "maximum")
LENGTH = ("length", "duration", "hours", "minutes")
FIRST_DAY = ("start_date", "from_date", "date_from", "first_day")
DAY = (*FIRST_DAY, "date", "dates", "weekday", "day", "days")
LAST_DAY = ("end_date", "to_date", "date_to", "last_day")
START = ("time", "start", "from", "start_time", "begin", "hour", "datetime", "timestamp")
END = ("to", "end", "until", "end_time", "finish", "finish_time")
ANY_PERIOD = ("period", "when", "position", "slot", "interval")
PERIOD = (*DAY, *LAST_DAY, *START, *END, *ANY_PERIOD)
TOTALS = ("total", "totals", "sum", "grand_total")
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "reason", *TOTALS)
DASHES = ("-", "–", "—")  # what people type for an empty cell

_WHO = (
    "(assigned)?(employee|emp|nurse|worker|agent|staff|person|personnel|user|colleague|assignee"
    "|(staff|team|crew)?member|doctor|physician|provider|resident|clinician|carer|driver|pilot"
    "|volunteer|operator|guard|officer|technician|engineer|associate|teacher|resource)s?"
)
_ID = "(id|no|nr|num|number|code|key|ref)s?"
_WHAT = "(assigned|preferred|requested|scheduled|work)?(shift|activity|task|duty)s?"
_OF = (
    "(leave|absence|holiday|vacation|pto|timeoff|off|shift|work|working|roster|rota|scheduled?"
    "|duty|period|interval|slot|forecast|business|calendar|service|(un)?availab(le|ility)"
    "|preferred|assignment|assigned|planned|staffing|demand)?"
)
_OPENS = "(start(s|ing)?|begin(s|ning)?|from|first)"
_CLOSES = "(end(s|ing)?|to|until|till|through|thru|finish(es)?|last|stop)"
_HEADS = f"({_WHO}|people|headcount|heads|staffing|coverage|cover|fte)"
_NEEDED = "(required|requirements?|req|needed|needs?|demand|target)"
_COUNT = "(num(ber)?(of)?|noof|n|total)?"
_STAMPED = (
    "(created?|updated?|modified|submitted|submission|applied|application|filed|reported"
    "|request(ed)?|approved|approval|reviewed|decided|decision|entered|hired?)"
)
# How exports write each heading, without spaces or punctuation. The likelier form comes first.
_FORMS = (
    ("person", f"({_WHO})?(full|display)?names?|nameof{_WHO}|{_WHO}(assigned)?|assignedto"),
    ("person_id", f"{_WHO}{_ID}|(payroll|badge){_ID}"),
    ("first_name", f"({_WHO})?(first|given|fore|f)name"),
    ("last_name", f"({_WHO})?(last|family|sur|l)name"),
    ("shift", f"{_WHAT}(name|type|label|title|assigned)?"),
    ("shift", f"{_WHAT}(type)?{_ID}"),
    ("role", f"(required|job|staff|assigned)?(role|position)s?(name|required|{_ID})?"),
    ("place", f"(work)?(place|ward|site|location)s?(name|{_ID})?"),
    ("place", f"(unit|department|dept|store|branch|clinic|facility|station)(name|{_ID})?"),
    ("skill", f"(required)?(skill|qualification)s?(name|required|needed|{_ID})?"),
    ("start_date", f"{_OF}{_OPENS}(date|day|on)|(date|day){_OPENS}"),
    ("end_date", f"{_OF}{_CLOSES}(date|day|on)|(date|day){_CLOSES}"),
    ("date", f"{_OF}dates?|dates?(of)?{_OF}|ds"),
    ("weekday", f"{_OF}day|day(of)?(the)?week|dow|(week)?dayname|dayoff"),
    ("start_time", f"{_OF}{_OPENS}(time|hour|at|datetime)?|(time|hour){_OPENS}|timein"),
    ("end_time", f"{_OF}{_CLOSES}(time|hour|at|datetime)?|(time|hour){_CLOSES}|timeout"),
    ("time", f"{_OF}(date(and)?)?(time|hour)(s?ofday|interval|slot|range|period|block|window)?"),
    ("time", "halfhour|times|timestamp"),
    ("week", f"week({_ID}|of|start(ing|date)?|beginning|commencing)?|wk|wc"),
    ("month", "month"),
    ("year", "year"),
    ("min", f"min(imum)?{_NEEDED}?{_HEADS}?{_NEEDED}?(count)?|({_HEADS}|{_NEEDED})min(imum)?"),
    ("max", f"max(imum)?{_HEADS}?(allowed|count)?|({_HEADS}|{_NEEDED})max(imum)?"),
    ("need", f"{_COUNT}({_NEEDED}{_HEADS}?|{_HEADS}{_NEEDED})(count|level)?"),
    ("need", f"{_COUNT}{_HEADS}(count|level)?"),
    ("minutes", "(shift|paid)?(length|duration)?(in)?min(ute)?s?"),
    ("hours", "(shift|paid|total)?(length|duration)?(in)?(hours|hrs|h)(paid|worked)?"),
    ("length", "(shift|paid)?(length|duration)|paid(time)?"),
    ("days", "(total|leave|num(ber)?(of)?|noof|duration)?days(requested|taken|count|off)?"),
    ("status", "(leave|request|approval|manager|hr|shift)?status|approval|decision|(is)?approved"),
    ("stamp", f"(leave)?(date)?{_STAMPED}(at|on|date|time|by)?"),
    ("serial", f"[a-z]*id|(row|request|leave|s|sl|sr)?{_ID}|index|row|unnamed[0-9]+"),
    (
        "workload",
        "(forecast(ed)?|expected|predicted)?(calls?|contacts|customers|visitors|footfall|orders"
        "|patients|census|volume|aht|servicelevel|occupancy|shrinkage)(volume|offered|count)?",
    ),
)


class Guess(NamedTuple):
    doubt: int  # of two columns that may mean the same, the one with less is taken
    meaning: str


@functools.lru_cache(maxsize=4096)
def guess(heading: str) -> Guess | None:
    """What a heading such as 'nurse_id' or 'Leave Start' stands for."""
    if re.search("[0-9]{2}", heading.partition("(")[0]):
        return None  # a date or a time, of which there are many
    whole = key(heading[:60]).replace("_", "")
    for spelling in (whole, key(heading[:60].partition("(")[0]).replace("_", "")):
        for doubt, (meaning, form) in enumerate(_FORMS):
            if _may_fit(spelling, form) and re.fullmatch(form, spelling):
                return Guess(doubt, meaning)
    return None


def _may_fit(spelling: str, form: str) -> bool:
    """To compile every form would take longer than to read a small table."""
    words = _words_in(form)
    return "[" in form or (spelling.startswith(words) and spelling.endswith(words))


@functools.cache
def _words_in(form: str) -> tuple[str, ...]:
    """Each run of letters, and what is left of it without an optional last one."""
    return (*re.findall("[a-z]+", form), *re.findall(r"[a-z]+(?=[a-z]\?)", form))


def meaning(heading: str) -> str:
    found = guess(heading)
    return found.meaning if found else key(heading)


def is_count(heading: str) -> bool:
    """Over numbers, 'Nurses' or 'agents' is how many are needed."""
    return bool(re.fullmatch(_HEADS, key(heading)))


def without_need(heading: str) -> str:
    """'early' for 'early_required' or 'Early staff'."""
    name, affix = key(heading[:60]), f"({_NEEDED}|{_HEADS}|shift|count)"
    return re.sub(f"^({affix}_)+|(_{affix})+$", "", name) if "_" in name else name
