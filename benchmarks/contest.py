"""cfgdsl beside its peers: the same time for all, a process for each run, each roster checked."""

import argparse
import importlib
import json
import math
import multiprocessing
import resource
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harness import Table, show

US = "cfgdsl"
WARM_UP_SECONDS = 2
SLOW_SECONDS = 1  # for a peer; below this, times say more of starting than of solving


@dataclass(frozen=True)
class Instance:
    name: str
    facts: Mapping[str, object]  # columns of the table
    model: Path
    for_peers: tuple[object, ...] = ()  # what their `solve` takes before the limit and the threads
    checker: tuple[object, ...] = ()  # a script that may lie beside the data, and its arguments
    best_known: int | None = None
    settings: Mapping[str, object] = field(default_factory=dict)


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

    @property
    def rank(self) -> tuple[float, ...]:
        """Proofs by their time, and then the others by their objective and their bound."""
        if self.proved:
            return 0, self.seconds
        return 1, math.inf if self.objective is None else self.objective, -(self.bound or 0)

    def __str__(self) -> str:
        """The objective, with the bound in brackets unless it is proved."""
        if self.objective is None:
            return "infeasible" if self.proved else "none"
        return str(self.objective) if self.proved else f"{self.objective} ({show(self.bound)})"


def solve(
    path: Path, settings: dict[str, Any], seed: int, time_limit: float, threads: int
) -> dict[str, Any]:
    """cfgdsl, as a user calls it, in the shape of a peer."""
    import cfgdsl

    result = cfgdsl.load(path, **settings).solve(time_limit=time_limit, threads=threads, seed=seed)
    fields = ("status", "objective", "bound", "seconds", "roster")
    first_seconds = result.stats.get("first_seconds")
    return {field: getattr(result, field) for field in fields} | {"first_seconds": first_seconds}


def apart(function: Callable[..., Any], *arguments: object) -> Any:
    """Call it in a new process. This one stays small, since a child inherits its peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _measure(module: str, *arguments: object) -> Outcome:
    answer = importlib.import_module(module).solve(*arguments)
    peak = sum(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return Outcome(**answer, megabytes=peak / (2**20 if sys.platform == "darwin" else 2**10))


def _verdict(instance: Instance, roster: dict[str, list[str]]) -> str:
    import cfgdsl

    verification = cfgdsl.load(instance.model, **instance.settings).verify(roster)
    return str(verification.objective if verification.valid else verification.breaches[0])


class Contest:
    """`peers` gives the module of each. Those that the options leave out do not run."""

    def __init__(self, options: argparse.Namespace, peers: Mapping[str, str]) -> None:
        self._options = options
        self._peers = {name: module for name, module in peers.items() if name in options.peers}
        self._results: list[tuple[Instance, dict[str, Outcome]]] = []
        self._faults: list[str] = []
        self._checkers: set[str] = set()

    def run(self, instances: Iterable[Instance]) -> None:
        """Prints the table and a summary, and exits with status 1 if any answer is wrong."""
        instances = list(instances)
        has_records = any(each.best_known is not None for each in instances)
        self._run_once(US, instances[0], min(WARM_UP_SECONDS, self._options.time_limit))
        headers = ["instance", *instances[0].facts, *["best known"] * has_records, US]
        headers += [*["above"] * has_records, "first s", "s", "MB"]
        headers += [header for name in self._peers for header in (name, "s")]
        table = Table(*headers, *["speed-up"] * bool(self._peers))
        for instance in instances:
            outcomes = self._medians(instance)
            self._results.append((instance, outcomes))
            ours, above = outcomes[US], _ratio(outcomes[US], instance)
            row = [instance.name, *instance.facts.values(), *[instance.best_known] * has_records]
            row += [ours, *[above and f"{above - 1:.1%}"] * has_records]
            row += [ours.first_seconds, ours.seconds, round(ours.megabytes)]
            row += [
                cell for name in self._peers for cell in (outcomes[name], outcomes[name].seconds)
            ]
            table.add(*row, *([self._speed_up(outcomes)] if self._peers else []))
        self._summarise()

    def _run_once(self, name: str, instance: Instance, limit: float) -> Outcome:
        options = self._options
        if name == US:
            job = __name__, instance.model, instance.settings, options.seed
        else:
            job = self._peers[name], *instance.for_peers
        return apart(_measure, *job, limit, options.threads)

    def _medians(self, instance: Instance) -> dict[str, Outcome]:
        limit, count = self._options.time_limit, self._options.runs
        runs = [
            (name, self._run_once(name, instance, limit))
            for _ in range(count)
            for name in (US, *self._peers)
        ]
        self._faults += [f"{instance.name}: {fault}" for fault in self._audit(instance, runs)]
        ranked = sorted(runs, key=lambda run: run[1].rank)
        return {name: [each for who, each in ranked if who == name][count // 2] for name, _ in runs}

    def _audit(self, instance: Instance, runs: list[tuple[str, Outcome]]) -> Iterable[str]:
        """What is wrong with the answers, by the checker and by each other."""
        reached = [instance.best_known, *(outcome.objective for _, outcome in runs)]
        best = min((objective for objective in reached if objective is not None), default=None)
        for name, outcome in runs:
            if outcome.roster is not None:
                verdict = self._check(instance, outcome.roster)
                if verdict != str(outcome.objective):
                    yield f"{name} claims {outcome.objective}; the checker says {verdict}"
            if best is not None and (outcome.status == "infeasible" or (outcome.bound or 0) > best):
                yield f"{name} claims that no roster reaches {best}, but one does"

    def _check(self, instance: Instance, roster: dict[str, list[str]]) -> str:
        script, *arguments = map(str, instance.checker or [""])
        if not (self._options.data.parent / script).is_file():
            self._checkers.add("`cfgdsl verify`")
            return apart(_verdict, instance, roster)
        self._checkers.add("The outside checker")
        command = [sys.executable, self._options.data.parent / script, *arguments]
        done = subprocess.run(
            command, input=json.dumps({"roster": roster}), capture_output=True, text=True
        )
        verdict = (done.stdout + done.stderr).strip()
        return "0" if verdict == "legal" else verdict

    def _to_proof(self, outcome: Outcome) -> float:
        return outcome.seconds if outcome.proved else self._options.time_limit

    def _quickest_peer(self, outcomes: dict[str, Outcome]) -> float:
        return min(self._to_proof(outcomes[name]) for name in self._peers)

    def _speed_up(self, outcomes: dict[str, Outcome]) -> float | None:
        if not any(outcome.proved for outcome in outcomes.values()):
            return None
        return self._quickest_peer(outcomes) / self._to_proof(outcomes[US])

    def _summarise(self) -> None:
        options, results = self._options, self._results
        runs = "one run" if options.runs == 1 else f"the median of {options.runs} runs"
        print(f"\nEach solver has {options.time_limit:g} s on {options.threads} cores; {runs}.")
        for name in US, *self._peers:
            proved = sum(outcomes[name].proved for _, outcomes in results)
            found = sum(outcomes[name].objective is not None for _, outcomes in results)
            line = f"{name} proves {proved} of {len(results)}, and has a roster for {found}"
            if ratios := list(filter(None, (_ratio(each[name], it) for it, each in results))):
                line += f", {statistics.geometric_mean(ratios) - 1:.1%} above the best known"
            print(f"{line}.")
        for least, which in (0, "that any proves"), (SLOW_SECONDS, "where each peer needs 1 s"):
            timed = [each for _, each in results if self._peers and self._speed_up(each)]
            if ups := [
                self._speed_up(each) for each in timed if self._quickest_peer(each) >= least
            ]:
                mean = statistics.geometric_mean(ups)
                print(f"The speed-up is {mean:.1f} over the {len(ups)} {which} (geometric mean).")
        if self._faults:
            sys.exit("\n".join(["", "WRONG ANSWERS:", *self._faults]))
        for checker in sorted(self._checkers):
            print(f"{checker} accepts every roster at its objective, and no bound is refuted.")


def _ratio(outcome: Outcome, instance: Instance) -> float | None:
    if outcome.objective is None or not instance.best_known:
        return None
    return outcome.objective / instance.best_known
