"""Rules over a row of variables, as Spells constraints that share their languages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from cfgdsl import limits
from cfgdsl.arrays import Ints
from cfgdsl.errors import InputError
from cfgdsl.grammar.language import Language
from cfgdsl.model.problem import Origin, Spells
from cfgdsl.model.space import Space
from cfgdsl.model.variables import Variables, scope_of

Word = tuple[str, ...]
History = str | Iterable[Any] | None


class Sequences:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._languages: dict[Language, Language] = {}

    def spells(
        self,
        rows: Variables,
        before: History,
        language_of: Callable[[Word, Word], Language],
        origin: Origin,
    ) -> Iterator[Spells]:
        """A constraint for each row, under `language_of(its symbols, its history)`."""
        indices, symbolic = scope_of(self._space, rows)
        if indices.ndim not in (1, 2):
            raise InputError("expected a row of variables, or a 2-D array of rows")
        limits.HORIZON.check(indices.shape[-1], "the row", origin.location)
        matrix = indices[None] if indices.ndim == 1 else indices
        for row, history in zip(matrix, _histories(before, len(matrix)), strict=True):
            codes = self._codes(row, symbolic)
            language = language_of(tuple(codes), history)
            language = self._languages.setdefault(language, language)
            values = tuple(codes.get(terminal) for terminal in language.terminals)
            if values and all(value is None for value in values):
                raise InputError(
                    "the rule and the row have no symbol in common",
                    origin.location,
                    f"The rule has {_some(language.terminals)}; the row has {_some(list(codes))}.",
                )
            yield Spells(origin, row.copy(), language, values)

    def _codes(self, row: Ints, symbolic: bool) -> dict[str, int]:
        """The values that the row can take, by their names as terminals."""
        if not len(row):
            raise InputError("the row has no variables")
        domains = {id(domain): domain for domain in map(self._space.domains.__getitem__, row)}
        limits.REPETITION.check(max(map(len, domains.values())), "a rule over this domain")
        values = sorted(set().union(*domains.values()))
        names = list(self._space.symbols)
        return {names[value] if symbolic else str(value): value for value in values}


def _histories(before: History, rows: int) -> list[Word]:
    """One history for every row, or one for each."""
    if not isinstance(before, Iterable | None):
        raise InputError(f"`before` must be a list of symbols, not {before!r}")
    items = before.split() if isinstance(before, str) else [] if before is None else list(before)
    if not any(isinstance(item, Iterable) and not isinstance(item, str) for item in items):
        return [tuple(map(str, items))] * rows
    if len(items) != rows:
        raise InputError(f"`before` has {len(items)} histories for {rows} rows")
    return [_histories(item, 1)[0] for item in items]


def _some(symbols: Sequence[str]) -> str:
    return ", ".join(symbols[:8]) + (", ..." if len(symbols) > 8 else "")
