"""Shop days: cfgdsl beside the grammar flow MIP on HiGHS and a CP-SAT model.

    python benchmarks/store.py                   every day in ../shared/data/store
    python benchmarks/store.py 'small-*'         some of them
    python benchmarks/store.py --fresh 20        new days, made from --seed

A result reads `objective (bound)` unless it is proved. The speed-up is the faster peer's time to
a proof over that of cfgdsl; a run with no proof counts as its time limit. `listed s` is the
flow MIP's time in the data's index, to hold our peer against: MIP times vary much with the model.
"""

import argparse
import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fresh_days import write_fresh_day
from harness import (
    ROOT,
    SHARED,
    Outcome,
    Table,
    argument_parser,
    audit,
    finish,
    measure,
    read_index,
)

MODEL = ROOT / "examples" / "store.roster"
PEERS = {"flow MIP": "peers.flow_mip", "CP-SAT": "peers.shop_cpsat"}


class Day(NamedTuple):
    path: Path
    activities: int
    workers: int
    best_known: int | None = None
    listed_seconds: str | None = None


def days(options: argparse.Namespace) -> Iterator[Day]:
    if options.names or not options.fresh:
        for row in read_index("store", options.names):
            yield Day(
                SHARED / "data" / "store" / row["file"],
                int(row["activities"]),
                int(row["workers"]),
                int(row["best_known"]) if row["best_known"] else None,
                row["flow_mip_seconds"],
            )
    with tempfile.TemporaryDirectory() as folder:
        for number in range(1, options.fresh + 1):
            path = Path(folder) / f"fresh-{options.seed}-{number:02}.csv"
            yield Day(path, *write_fresh_day(path, random.Random(path.stem)))


def time_to_proof(outcome: Outcome, limit: float) -> float:
    return outcome.seconds if outcome.proved else limit


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--fresh", type=int, default=0, metavar="N", help="generate N new days")
    options = parser.parse_args()
    peers = {} if options.no_peers else PEERS

    measure("harness", MODEL, {}, 10, options.threads, 0)  # compiles the kernels
    headers = ["day", "activities", "workers", "best known", "cfgdsl result", "first s", "s", "MB"]
    headers += [f"{name} {column}" for name in peers for column in ("result", "s", "MB")]
    table = Table(*headers, *(["listed s", "speed-up"] if peers else []))
    faults, proved, speed_ups, cautious = [], [], [], []
    for day in days(options):
        settings = {"demand": str(day.path), "workers": day.workers}
        ours = measure(
            "harness", MODEL, settings, options.time_limit, options.threads, options.seed
        )
        theirs = {
            name: measure(module, day.path, day.workers, options.peer_time_limit, options.threads)
            for name, module in peers.items()
        }
        row: list[object] = [day.path.stem, day.activities, day.workers, day.best_known]
        row += [ours, ours.first_seconds, ours.seconds, round(ours.megabytes)]
        for outcome in theirs.values():
            row += [outcome, outcome.seconds, round(outcome.megabytes)]
        if theirs:
            faster = min(time_to_proof(each, options.peer_time_limit) for each in theirs.values())
            speed_up = faster / time_to_proof(ours, options.time_limit)
            row += [day.listed_seconds, speed_up]
            if faster >= 1:
                speed_ups.append(speed_up)
            if (fastest := min(faster, float((day.listed_seconds or "inf").lstrip(">")))) >= 1:
                cautious.append(speed_up * fastest / faster)
        table.add(*row)
        proved.append(ours.proved)
        wrong = audit({"cfgdsl": ours, **theirs}, day.best_known, "store", day.path, day.workers)
        faults += [f"{day.path.stem}: {fault}" for fault in wrong]

    print(f"\ncfgdsl proved {sum(proved)} of {len(proved)} days.")
    if speed_ups:
        print(
            f"Geometric mean speed-up over the {len(speed_ups)} days where the faster peer needs"
            f" 1 s or more: {statistics.geometric_mean(speed_ups):.1f}."
        )
    if cautious:
        print(
            f"With the listed time as a third peer: {statistics.geometric_mean(cautious):.1f},"
            f" over {len(cautious)} days."
        )
    finish(faults)


if __name__ == "__main__":
    main()
