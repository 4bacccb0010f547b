"""Curtois and Qu's nurse benchmark: cfgdsl beside a plain Boolean model on CP-SAT.

    python benchmarks/nurse.py                                 every instance
    python benchmarks/nurse.py 1 2 3                           some of them
    python benchmarks/nurse.py 24 --time-limit 300 --no-peers

A result reads `objective (bound)` unless it is proved. `above` is how far the objective lies above
the best known.
"""

import statistics

from harness import SHARED, Outcome, Table, argument_parser, audit, finish, measure, read_index

DATA = SHARED / "data" / "nurse"
COLUMNS = ["above", "first s", "s", "MB"]


def cells(outcome: Outcome, best_known: int) -> list[object]:
    above = None if outcome.objective is None else f"{outcome.objective / best_known - 1:.1%}"
    return [outcome, above, outcome.first_seconds, outcome.seconds, round(outcome.megabytes)]


def main() -> None:
    options = argument_parser(__doc__).parse_args()
    patterns = [f"Instance{name.removeprefix('Instance')}" for name in options.names]
    instances = read_index("nurse", patterns)
    solvers = ["cfgdsl"] if options.no_peers else ["cfgdsl", "CP-SAT"]

    measure("harness", DATA / "Instance1.txt", {}, 5, options.threads, 0)  # compiles the kernels
    headers = [header for name in solvers for header in (f"{name} result", *COLUMNS)]
    table = Table("instance", "days", "staff", "shifts", "best known", *headers)
    faults = []
    ratios: dict[str, list[float]] = {name: [] for name in solvers}
    for instance in instances:
        path, best_known = DATA / instance["file"], int(instance["best_known"])
        outcomes = {
            "cfgdsl": measure(
                "harness", path, {}, options.time_limit, options.threads, options.seed
            )
        }
        if not options.no_peers:
            limit = options.peer_time_limit
            outcomes["CP-SAT"] = measure("peers.nurse_cpsat", path, limit, options.threads)
        size = [instance[column] for column in ("days", "staff", "shift_types")]
        results = [cell for outcome in outcomes.values() for cell in cells(outcome, best_known)]
        table.add(path.stem, *size, best_known, *results)
        faults += [f"{path.stem}: {fault}" for fault in audit(outcomes, best_known, "nurse", path)]
        for name, outcome in outcomes.items():
            if outcome.objective is not None:
                ratios[name].append(outcome.objective / best_known)

    print()
    for name, found in ratios.items():
        summary = f"{name} found a roster for {len(found)} of {len(instances)} instances"
        if found:
            summary += f", {statistics.geometric_mean(found) - 1:.1%} above the best known"
            summary += " (geometric mean)"
        print(f"{summary}.")
    finish(faults)


if __name__ == "__main__":
    main()
