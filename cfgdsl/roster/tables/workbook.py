"""The first visible table in an xlsx workbook, with each cell as the text it stands for."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from cfgdsl import limits, stopwatch, units
from cfgdsl.errors import InputError, Location
from cfgdsl.roster.tables.headings import PERSON

# A time of day is stored as a moment of this day, and 24:00 as one of the next.
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_LAST_TIME_ONLY_YEAR = 1900


def workbook_rows(data: bytes, file: str) -> list[tuple[int, list[str]]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        limits.FILE_SIZE.check(unpacked, "this workbook, unpacked,", Location(file))
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return _rows(data, file)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(
            f"cannot read this file as an xlsx workbook: {error}",
            Location(file),
            "Open it in a spreadsheet and save it as .xlsx or CSV.",
        ) from None


def _rows(data: bytes, file: str) -> list[tuple[int, list[str]]]:
    """A sheet that holds only a few lines of prose gives way to a later one."""
    notes: list[tuple[int, list[str]]] = []
    for sheet in _open(data, results=False).worksheets:
        if sheet.sheet_state != "visible":
            continue
        rows = _rows_of(sheet, data, file)
        filled = [texts for _, cells in rows if (texts := list(filter(None, cells)))]
        if any(len(texts) > 1 or texts[0].strip().lower() in PERSON for texts in filled):
            return rows
        notes = notes or (rows if filled else [])
    return notes


def _rows_of(sheet: Any, data: bytes, file: str) -> list[tuple[int, list[str]]]:
    rows: dict[int, list[str]] = {}
    formulas = set()
    for line, cells in _cells(sheet, file):
        rows[line] = [_text(cell) for cell in cells]
        formulas |= {(line, column) for column, cell in enumerate(cells) if cell.data_type == "f"}
    for line, cells in _cells(_open(data, results=True)[sheet.title], file) if formulas else ():
        rows[line] = [_text(cell) for cell in cells]
        for column, cell in enumerate(cells):
            if cell.value is None and cell.data_type == "n" and (line, column) in formulas:
                raise InputError(
                    "this cell holds a formula that was never calculated",
                    Location(file, line, column + 1),
                    "Open the workbook in a spreadsheet and save it again.",
                )
    return list(rows.items())


def _open(data: bytes, results: bool) -> Any:
    with stopwatch.paused():
        import openpyxl

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)


def _cells(sheet: Any, file: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # the stated size is often wrong
    seen, most = 0, limits.TABLE.value
    for line, cells in enumerate(sheet.iter_rows(), 1):
        seen += len(cells) + 1
        if seen > most:
            limits.TABLE.check(seen, "this table", Location(file, line))
        if cells:
            yield line, cells


def _text(cell: Any) -> str:
    match cell.value:
        case None:
            return ""
        case bool(value):
            return "yes" if value else "no"
        case float(value):
            text = f"{value:.12g}"
            # Typed as text, 1.234 could be a thousand and more; a fourth decimal rules that out.
            return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
        case datetime.timedelta() as value:
            return _clock(value)
        case datetime.time() as value:
            return _clock(datetime.datetime.combine(_DAY_ZERO, value) - _DAY_ZERO)
        case datetime.datetime() as value if value.year <= _LAST_TIME_ONLY_YEAR:
            return _clock(value - _DAY_ZERO)
        case datetime.datetime() as value:
            value += datetime.timedelta(seconds=30)
            timed = value.hour or value.minute or "h" in cell.number_format.lower()
            return f"{value:%Y-%m-%d %H:%M}" if timed else f"{value:%Y-%m-%d}"
        case value:
            return str(value)


def _clock(elapsed: datetime.timedelta) -> str:
    return units.format_clock(round(elapsed.total_seconds() / 60))
