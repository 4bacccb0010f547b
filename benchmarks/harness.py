"""What the shop and nurse benchmarks share: isolated runs, the outside checker and the table."""

import argparse
import csv
import fnmatch
import importlib
import json
import multiprocessing
import os
import resource
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


@dataclass(frozen=True)
class Outcome:
    status: str
    objective: int | None
    bound: int | None
    seconds: float
    first_seconds: float | None
    roster: dict[str, list[str]] | None
    megabytes: float

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def __str__(self) -> str:
        """The objective, with the bound in brackets unless it is proved."""
        if self.objective is None:
            return "infeasible" if self.proved else "none"
        return str(self.objective) if self.proved else f"{self.objective} ({show(self.bound)})"


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="instances, or patterns of them (default: all)")
    add("--time-limit", type=float, default=60, help="seconds for cfgdsl (default: 60)")
    add("--peer-time-limit", type=float, default=60, help="seconds for each peer (default: 60)")
    add("--no-peers", action="store_true", help="run cfgdsl alone")
    add("--threads", type=int, default=os.cpu_count(), help="cores to use (default: all)")
    add("--seed", type=int, default=0)
    return parser


def read_index(kind: str, patterns: list[str]) -> list[dict[str, str]]:
    """The rows of the data's index whose files, without their suffix, match some pattern."""
    index = SHARED / "data" / kind / "index.csv"
    if not index.exists():
        sys.exit(f"The benchmark data is missing: {index}")
    with index.open(newline="", encoding="utf-8") as file:
        rows = {Path(row["file"]).stem: row for row in csv.DictReader(file)}
    for pattern in patterns:
        if not fnmatch.filter(rows, pattern):
            sys.exit(f"No instance matches '{pattern}'. Choose from {', '.join(rows)}.")
    return [
        row
        for name, row in rows.items()
        if any(fnmatch.fnmatch(name, pattern) for pattern in patterns or ["*"])
    ]


def solve(
    path: Path, settings: dict[str, Any], time_limit: float, threads: int, seed: int
) -> dict[str, Any]:
    """cfgdsl, as a user calls it, in the shape of a peer."""
    import cfgdsl

    found_at: list[float] = []
    result = cfgdsl.load(path, **settings).solve(
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        on_solution=lambda better: found_at.append(better.seconds),
    )
    fields = ("status", "objective", "bound", "seconds", "roster")
    first_seconds = min(found_at, default=None)
    return {field: getattr(result, field) for field in fields} | {"first_seconds": first_seconds}


def measure(module: str, *arguments: object) -> Outcome:
    """Call the `solve` of a module in a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, module, arguments).result()


def _measure_here(module: str, arguments: tuple[object, ...]) -> Outcome:
    answer = importlib.import_module(module).solve(*arguments)
    peak = sum(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return Outcome(**answer, megabytes=peak / (2**20 if sys.platform == "darwin" else 2**10))


def audit(outcomes: dict[str, Outcome], best_known: int | None, *instance: object) -> list[str]:
    """What is wrong with the answers to one instance, by the outside checker and by each other."""
    faults = []
    for name, outcome in outcomes.items():
        if outcome.roster is not None:
            checked = subprocess.run(
                [sys.executable, SHARED / "check_roster.py", *map(str, instance)],
                input=json.dumps({"roster": outcome.roster}),
                capture_output=True,
                text=True,
            )
            verdict = (checked.stdout + checked.stderr).strip()
            if verdict != str(outcome.objective):
                faults.append(f"{name} claims {outcome.objective}; the checker says {verdict}")
    reached = [best_known, *(outcome.objective for outcome in outcomes.values())]
    best = min((objective for objective in reached if objective is not None), default=None)
    for name, outcome in outcomes.items():
        if best is not None and (outcome.status == "infeasible" or (outcome.bound or 0) > best):
            faults.append(f"{name} claims that no roster reaches {best}, but one does")
    return faults


def show(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.2f}" if value < 10 else f"{value:.1f}" if value < 100 else f"{value:.0f}"
    return "-" if value is None else str(value)


class Table:
    """A Markdown table that prints each row as it comes."""

    def __init__(self, *headers: str) -> None:
        self._widths = [16, *(max(len(header), 6) for header in headers[1:])]
        self.add(*headers)
        self.add("-" * self._widths[0], *("-" * (width - 1) + ":" for width in self._widths[1:]))

    def add(self, *values: object) -> None:
        cells = [
            show(value).rjust(width) for value, width in zip(values, self._widths, strict=True)
        ]
        cells[0] = show(values[0]).ljust(self._widths[0])
        print(f"| {' | '.join(cells)} |", flush=True)


def finish(faults: list[str]) -> None:
    if faults:
        sys.exit("\n".join(["", "WRONG ANSWERS:", *faults]))
    print("The outside checker accepts every roster at its objective, and no bound is refuted.")
