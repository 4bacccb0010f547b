"""Qu and Curtois's multi-activity, multi-day benchmark: the best known rosters, and CP-SAT.

python benchmarks tours 1_7_10_1 5_7_10_2 6_7_20_1 10_7_20_3 76_14_10_1
python benchmarks tours '*_7_*' --no-peers
python benchmarks tours '*_14_*' '*_28_*' --time-limit 300 --no-peers
python benchmarks tours 10_7_20_3 --times-staff 10 --no-peers
"""

import tempfile
from pathlib import Path

from contest import Contest, Instance
from harness import best_known, chosen, contest_parser, positive, read_index

PEERS = {"CP-SAT": "peers.tours_cpsat"}
FACTS = "days", "staff", "tasks", "simple_bound"


def enlarged(path: Path, times: int, folder: Path) -> Path:
    """The instance with each person, and so each demand, that many times."""
    lines, section = [], ""
    for line in path.read_text(encoding="utf-8").splitlines():
        section, fields = line if line.startswith("SECTION") else section, line.split(",")
        if line[:1].isdigit() and section == "SECTION_STAFF":
            numbers = range((int(fields[0]) - 1) * times, int(fields[0]) * times)
            lines += [",".join([str(number + 1), *fields[1:]]) for number in numbers]
        elif line[:1].isdigit() and section == "SECTION_COVER":
            lines.append(",".join([*fields[:3], *(str(int(each) * times) for each in fields[3:])]))
        else:
            lines.append(line)
    copy = folder / f"{path.stem}x{times}.txt"
    copy.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return copy


def instance(path: Path, row: dict[str, str]) -> Instance:
    facts = {key.replace("_", " "): row.get(key) for key in FACTS}
    return Instance(path.stem, facts, path, (path,), ("check_tours.py", path), best_known(row))


def main() -> None:
    parser = contest_parser(__doc__, PEERS)
    about = "also run each with N times the staff and the demand"
    parser.add_argument("--times-staff", type=positive, metavar="N", help=about)
    options = parser.parse_args()
    folder, instances = options.data / "tours", []
    with tempfile.TemporaryDirectory() as scratch:
        for row in chosen(read_index(folder, "*_*.txt"), options.names).values():
            instances.append(instance(folder / row["file"], row))
            if options.times_staff:
                larger = enlarged(folder / row["file"], options.times_staff, Path(scratch))
                instances.append(instance(larger, {}))
        Contest(options, PEERS).run(instances)


if __name__ == "__main__":
    main()
