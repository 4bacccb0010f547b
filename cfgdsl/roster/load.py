"""From a `.roster` file to a Model: read a Plan, lower it, and leave its judge with the Model."""

import math
import os
from collections.abc import Mapping
from pathlib import Path

from cfgdsl import files, importers, stopwatch
from cfgdsl.errors import InputError, Location, Mistakes
from cfgdsl.garbage import collection_paused
from cfgdsl.model.result import Result
from cfgdsl.roster.judge import Judge
from cfgdsl.roster.lowering import lower
from cfgdsl.roster.reading.library import Library
from cfgdsl.roster.reading.plan import read_plan
from cfgdsl.roster.reading.syntax import of_kind, read_statements, unquoted
from cfgdsl.solving.model import Model

_NOT_MODELS = {
    ".cfg": "a grammar",
    **dict.fromkeys((".csv", ".tsv", ".xlsx"), "a table"),
    **dict.fromkeys((".json", ".xml", ".html"), "a saved result or an export"),
}


class OutOfTimeError(Exception):
    """The rules were not all read in the time given. `result` says so, with the roster's layout."""

    def __init__(self, result: Result, files_read: list[Path]) -> None:
        super().__init__()
        self.result, self.files_read = result, files_read


def load(path: files.PathLike, /, **settings: object) -> Model:
    """Read a `.roster` file, or a benchmark's. `settings` replace its parameters."""
    return load_with_files(path, settings)[0]


@collection_paused()
def load_with_files(
    path: files.PathLike, settings: Mapping[str, object], seconds: float = math.inf
) -> tuple[Model, list[Path]]:
    """The model, and the tables and grammars that were read for it."""
    started = stopwatch.now()
    file = _File(path)

    def is_late() -> bool:
        return stopwatch.now() - started > seconds

    plan = read_plan(file.statements, settings, file.title, file.library, file.mistakes, is_late)
    model = lower(plan, file.mistakes, is_late)
    file.mistakes.raise_any()
    if is_late():
        unknown = Result(model.freeze(), "unknown", seconds=stopwatch.now() - started)
        raise OutOfTimeError(unknown, file.library.files_read)
    model.judge = Judge(plan)
    model.load_seconds = stopwatch.now() - started
    return model, file.library.files_read


def files_read(path: files.PathLike, /, **settings: object) -> list[Path]:
    return load_with_files(path, settings)[1]


def parameters(path: files.PathLike) -> dict[str, str | None]:
    """Each parameter of a model, with its default as written. This reads no table."""
    file = _File(path)
    file.mistakes.raise_any()
    return {
        node[0].text: " ".join(map(unquoted, node[1].children)) if node.find("values") else None
        for node in of_kind(file.statements, "param")
    }


class _File:
    """A model's statements, and the mistakes found in it so far."""

    def __init__(self, path: files.PathLike) -> None:
        file, self.title = os.fspath(path), Path(path).stem
        if kind := _NOT_MODELS.get(Path(path).suffix.lower()):
            remedy = "Give the .roster file that states the problem."
            raise InputError(f"this is {kind}, not a model", Location(file), remedy)
        text, attached = files.read_text(path), {}
        if importers.is_benchmark(text):
            converted = importers.convert([importers.Source(file, text)])
            attached = {Path(name): content for name, content in converted.items()}
            file = f"{self.title}.roster"
            text = converted[file]
        self.library = Library(attached)
        self.mistakes = Mistakes(file)
        self.statements = read_statements(text, self.mistakes)
