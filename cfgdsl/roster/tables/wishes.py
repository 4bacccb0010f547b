"""Tables with a row for each wish, assignment or spell of leave."""

from dataclasses import dataclass

from cfgdsl.roster.horizon import Horizon, Period
from cfgdsl.roster.tables.headings import PERIOD, PERSON, SYMBOL
from cfgdsl.roster.tables.periods import PeriodColumns
from cfgdsl.roster.tables.sheet import Sheet
from cfgdsl.roster.tables.table import Table
from cfgdsl.roster.text import Text, key

_STANCE = ("wish", "request", "kind", "type", "wants")
_WEIGHT = ("weight", "cost", "penalty")
_KNOWN = (*PERSON, *SYMBOL, *_STANCE, *_WEIGHT, *PERIOD)
_FOR = ("for", "yes", "on", "want", "wants", "prefer", "true")
_AGAINST = ("against", "no", "not", "off", "avoid", "avoids", "false")


@dataclass(frozen=True, slots=True)
class Wish:
    person: Text
    period: Period
    symbol: Text | None  # None for leave
    is_against: bool
    weight: Text | None


def read_wishes(sheet: Sheet, horizon: Horizon, is_leave: bool = False) -> list[Wish]:
    table = Table.headed(sheet, _KNOWN)
    person = table.required(*PERSON)
    if table.column(*PERIOD) is None:
        table.required(*PERIOD)
    if is_leave:
        table.refuse_misspellings(PERIOD, _unknown(table))
        symbol = stance = weight = None
    else:
        table.refuse_misspellings(_KNOWN, _unknown(table))
        symbol = table.required(*SYMBOL)
        stance, weight = table.column(*_STANCE), table.column(*_WEIGHT)
    return [
        Wish(
            table.cell(row, person),
            period,
            None if symbol is None else table.cell(row, symbol),
            _is_against(table.filled(row, stance)),
            table.filled(row, weight),
        )
        for row, period in zip(table.rows, PeriodColumns(table).read(horizon), strict=True)
    ]


def _unknown(table: Table) -> list[int]:
    return [column for column, heading in enumerate(table.headings) if heading not in _KNOWN]


def _is_against(stance: Text | None) -> bool:
    if stance is None:
        return False
    word = key(stance.text)
    if word not in (*_FOR, *_AGAINST):
        raise stance.is_not("'for' or 'against'", "Write one of the two.", ("for", "against"))
    return word in _AGAINST
