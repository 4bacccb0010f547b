"""The two filters in the same search, on the small shop days; then how their memory grows.

    python benchmarks/filters.py [--node-limit N] [--data FOLDER] [DAY...]

Time in the filter includes undoing. The whole run includes reading, building and checking.
Memory is the peak that the solve allocates, taken in a second run so as not to slow the
first. The exit status is 1 if two trees differ or a target is missed.
"""

import argparse
import csv
import gc
import statistics
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple

from tabulate import tabulate

import cfgdsl

ROOT = Path(__file__).resolve().parent.parent
FILTERS: Final = "textbook", "incremental"
LEAST_SPEED_UP = 45
LEAST_PROPAGATIONS = 100
BRACKETS = 'S -> S S | "[" S "]" | "[" "]"'
REGULAR = "alphabet off, duty\nrota -> off* (duty{2,5} off{2,})* duty{0,5}"


class Day(NamedTuple):
    file: Path
    activities: int
    workers: int


def small_days(folder: Path, names: list[str]) -> list[Day]:
    with (folder / "index.csv").open(newline="") as index:
        days = [
            Day(folder / line["file"], int(line["activities"]), int(line["workers"]))
            for line in csv.DictReader(index)
            if line["file"].startswith("small-")
        ]
    return [day for day in days if not names or day.file.stem in names]


def load(day: Day) -> cfgdsl.Model:
    return cfgdsl.load(ROOT / "examples/store.roster", demand=day.file, workers=day.workers)


def search(model: cfgdsl.Model, name: str, node_limit: int) -> cfgdsl.Result:
    return model.solve(strategy="search", filter=name, node_limit=node_limit, threads=1)


def peak_megabytes(work: Callable[[], object]) -> float:
    gc.collect()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def tree_of(result: cfgdsl.Result) -> tuple[object, ...]:
    counts = (result.stats[name] for name in ("fails", "propagations", "nodes"))
    return *counts, result.objective, result.bound, result.roster


def compare_searches(days: list[Day], node_limit: int) -> bool:
    for name in FILTERS:
        search(load(days[0]), name, 50)  # loads the kernels
    lines, speed_ups, whole_runs, all_alike = [], [], [], True
    for day in days:
        results, seconds, costs = [], [], []
        for name in FILTERS:
            gc.collect()
            results.append(search(load(day), name, node_limit))
            seconds.append(float(results[-1].stats["filter_seconds"] or 0))
            megabytes = peak_megabytes(partial(search, load(day), name, node_limit))
            costs += [1000 * seconds[-1], megabytes]
        textbook, incremental = results
        is_alike = tree_of(textbook) == tree_of(incremental)
        all_alike &= is_alike
        ratios = seconds[0] / seconds[1], textbook.seconds / incremental.seconds
        if (incremental.stats["propagations"] or 0) >= LEAST_PROPAGATIONS:
            speed_ups.append(ratios[0])
            whole_runs.append(ratios[1])
        counts = tree_of(incremental)[:3]
        lines.append([day.file.stem, *day[1:], *counts, *costs, *ratios, is_alike])
    headers = ["day", "activities", "workers", "fails", "propagations", "nodes"]
    headers += [f"{name}\n{unit}" for name in FILTERS for unit in ("ms", "MB")]
    print(tabulate(lines, [*headers, "speed-up", "whole\nrun", "same\ntree"], floatfmt=".1f"))
    if speed_ups:
        print(
            f"\nOn the {len(speed_ups)} days with {LEAST_PROPAGATIONS} propagations or more, the "
            f"speed-up is at least {min(speed_ups):.0f} (target {LEAST_SPEED_UP}). "
            f"Geometric means: {statistics.geometric_mean(speed_ups):.0f} in the filter, "
            f"{statistics.geometric_mean(whole_runs):.1f} for the whole run.\n"
        )
    return all_alike and all(each >= LEAST_SPEED_UP for each in speed_ups)


def compare_memory() -> bool:
    checks = []
    for title, text, n, most in ("brackets", BRACKETS, 400, 4.5), ("regular", REGULAR, 1344, 2.2):
        grammar = cfgdsl.Grammar.parse(text)
        for name in FILTERS:
            grammar.propagator(4, filter=name)
            short, long = (
                peak_megabytes(partial(grammar.propagator, length, filter=name))
                for length in (n, 2 * n)
            )
            label = f"{title}, {name}: {short:.1f} MB at {n}, {long:.1f} MB at {2 * n}; ratio"
            checks.append((label, long / short, most))
    for activities in 2, 10:
        jobs = [f"job{number}" for number in range(activities)]
        grammar = cfgdsl.Grammar.load(ROOT / "grammars/retail.cfg", activity=jobs, open=range(96))
        first_worker = grammar.propagator(96)
        megabytes = peak_megabytes(partial(grammar.propagator, 96))
        checks.append((f"one more shop worker, {activities} activities; MB", megabytes, 2))
        del first_worker
    print(tabulate(checks, ["memory", "measured", "at most"], floatfmt=".2f"))
    return all(measured <= most for _, measured, most in checks)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("days", nargs="*", metavar="DAY", help="such as small-1-02; all by default")
    parser.add_argument("--node-limit", type=int, default=2000)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data/store")
    arguments = parser.parse_args()
    if not (arguments.data / "index.csv").is_file():
        parser.error(f"{arguments.data} has no index.csv; name the folder of days with --data")
    days = small_days(arguments.data, arguments.days)
    if not days:
        parser.error("no small day has such a name")
    passed = [compare_searches(days, arguments.node_limit), compare_memory()]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
