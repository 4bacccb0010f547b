"""Running ACE or Choco, and reading what they print."""

import logging
import math
import re
from pathlib import Path
from typing import NamedTuple

from cfgdsl.backends.process import Child, scratch_folder
from cfgdsl.backends.run import Run
from cfgdsl.backends.xcsp import names
from cfgdsl.backends.xcsp.compile import MODEL, compile_into
from cfgdsl.backends.xcsp.instantiation import Reader
from cfgdsl.backends.xcsp.java import java_command
from cfgdsl.errors import BackendError, InputError
from cfgdsl.model.problem import Problem

_HINT = "start.txt"
_MORE_MEMORY = "Let Java take more, as in JAVA_TOOL_OPTIONS=-Xmx8g, or try the other encoding."


class _Solver(NamedTuple):
    name: str
    arguments: list[str]
    nodes: re.Pattern[str]
    fails: re.Pattern[str]


_SOLVERS = {
    # Plain text; every solution, in full; exceptions shown; no second copy as JSON.
    "ace": _Solver(
        "ACE",
        ["main.Head", MODEL, "-npc", "-xe", "-xc=false", "-ev", "-jl=0"],
        re.compile(r"^run.*asgs:\(([\d,]*\d)"),
        re.compile(r"^run.*fails=([\d,]+)\)"),
    ),
    # Its own search; a solution on one line; statistics at the end.
    "choco": _Solver(
        "Choco",
        ["org.chocosolver.parser.xcsp.ChocoXCSP", MODEL, "-f", "-flt", "-csv"],
        re.compile(r"^\w;(?:[^;]*;){5}(\d+);"),
        re.compile(r"^\w;(?:[^;]*;){8}(\d+);"),
    ),
}


def solve(problem: Problem, run: Run) -> None:
    options = run.options
    if options.node_limit is not None and options.solver == "choco":
        logging.getLogger("cfgdsl").warning(
            "warning: Choco has no node limit, so it is ignored. Give a time limit instead."
        )
    solver = _SOLVERS[options.solver]
    command = [*java_command(options.solver), *solver.arguments, f"-seed={options.seed}"]
    run.method = options.solver
    run.stats.update(nodes=None, fails=None, propagations=None, filter_seconds=None)
    with scratch_folder() as folder:
        compiled = compile_into(folder, problem, options.encoding, lambda: run.finished)
        run.stats["build_seconds"] = run.seconds
        if not compiled:
            return
        if options.solver == "ace":
            command += _warm_start(folder, problem, run)
        output = _Output(solver, problem, run)
        child = Child(solver.name, command, folder)
        child.run(lambda: run.finished or output.is_past_node_limit, output.read)
    # A solver that is interrupted may mistake that for the end of its search.
    if not child.stopped:
        if child.status or not output.is_complete:
            raise child.failure(_MORE_MEMORY)
        if output.best > run.cost:
            raise BackendError(f"{solver.name} claimed a proof that the starting roster refutes")
        run.exhaust()


def _warm_start(folder: Path, problem: Problem, run: Run) -> list[str]:
    if run.hint is None:
        return []
    pairs = [
        f"{member}={run.hint[variable]}"
        for name, block in names.block_names(problem).items()
        for variable, member in enumerate(names.members(name, block.shape), block.first)
        if not block.defined and int(run.hint[variable]) in problem.domains[variable]
    ]
    (folder / _HINT).write_text(" ".join(pairs))
    return [f"-warm={_HINT}"] if pairs else []


class _Output:
    """Lines in the format of the XCSP3 competitions: `v` for a solution and `s` for a verdict."""

    def __init__(self, solver: _Solver, problem: Problem, run: Run) -> None:
        self._solver, self._problem, self._run = solver, problem, run
        self._reader = Reader(problem)
        self._verdict = ""
        self.best = math.inf

    @property
    def is_complete(self) -> bool:
        if self.best == math.inf:
            return self._verdict == "UNSATISFIABLE"
        return self._verdict == ("OPTIMUM FOUND" if self._problem.has_objective else "SATISFIABLE")

    @property
    def is_past_node_limit(self) -> bool:
        """ACE tells its nodes at each restart. Choco tells them only after its verdict."""
        limit, nodes = self._run.options.node_limit, self._run.stats["nodes"]
        return limit is not None and nodes is not None and nodes >= limit and not self._verdict

    def read(self, line: str) -> None:
        if line.startswith("s "):
            self._verdict = line[2:]
        elif line.startswith("v ") and line.endswith("</instantiation>"):
            self._offer(line)
        else:
            for key, pattern in (("nodes", self._solver.nodes), ("fails", self._solver.fails)):
                if found := pattern.search(line):
                    so_far = self._run.stats[key] or 0  # ACE gives them restart by restart
                    self._run.stats[key] = so_far + int(found[1].replace(",", ""))

    def _offer(self, line: str) -> None:
        try:
            values, objective = self._reader.read(line, strict=False)
        except InputError as error:
            raise BackendError(f"{self._solver.name} gave a wrong answer: {error.cause}") from None
        cost = (objective or 0) * (-1 if self._problem.maximize else 1)
        self.best = min(self.best, cost)
        self._run.offer(values, cost)
