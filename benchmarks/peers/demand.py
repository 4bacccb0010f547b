"""A shop day's demand: a column for each activity, a row for each quarter hour."""

import csv
from pathlib import Path

PERIODS = 96
Demand = dict[str, list[int]]


def read_demand(path: Path) -> Demand:
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return {
        name: [int(row[column]) for row in rows] for column, name in enumerate(header) if column
    }


def opening_hours(demand: Demand) -> range:
    busy = [period for period in range(PERIODS) if any(need[period] for need in demand.values())]
    return range(busy[0], busy[-1] + 1)
