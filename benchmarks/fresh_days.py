"""Shop days that no one has tuned for."""

import csv
import random
from pathlib import Path

from peers.demand import PERIODS

ACTIVITIES = ["till", "floor", "stock", "bakery", "deli", "returns", "online", "desk"]


def write_fresh_day(path: Path, rng: random.Random) -> tuple[int, int]:
    """Write a day's demand, and give its numbers of activities and workers.

    The demand is the cover of a random legal roster with some of it taken away, so the day is
    feasible, and the best roster is seldom the planted one.
    """
    workers = round(2 ** rng.uniform(1, 5))
    activities = ACTIVITIES[: rng.randint(1, min(len(ACTIVITIES), 1 + workers // 3))]
    hours = range(rng.randint(24, 36), rng.randint(76, 90))
    kept = rng.uniform(0.6, 0.95)
    demand = {name: [0] * PERIODS for name in activities}
    for _ in range(workers):
        shift = _random_shift(activities, rng)
        start = rng.randint(hours.start, hours.stop - len(shift))
        for offset, symbol in enumerate(shift):
            # The ends are always kept, since demand is what sets the opening hours.
            if symbol in demand and (offset in (0, len(shift) - 1) or rng.random() < kept):
                demand[symbol][start + offset] += 1
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["time", *activities])
        for period, needs in enumerate(zip(*demand.values(), strict=True)):
            writer.writerow([f"{period // 4:02}:{period % 4 * 15:02}", *needs])
    return len(activities), workers


def _random_shift(activities: list[str], rng: random.Random) -> list[str]:
    if rng.random() < 0.5:
        length, pauses = rng.randint(13, 24), [["break"], []]
    else:
        length, pauses = rng.randint(30, 38), [["break"], ["lunch"] * 4, ["break"], []]
    stretches = [4] * len(pauses)
    for _ in range(length - sum(stretches) - sum(map(len, pauses))):
        stretches[rng.randrange(len(stretches))] += 1
    shift = []
    for stretch, pause in zip(stretches, pauses, strict=True):
        shift += [rng.choice(activities)] * stretch + pause
    return shift
