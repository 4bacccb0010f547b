"""The static data that all rows under one language and length share."""

from functools import cached_property
from weakref import WeakValueDictionary

from cfgdsl.errors import InputError, suggest
from cfgdsl.grammar.automata.regular import normal_form_of
from cfgdsl.grammar.filters.base import Filter
from cfgdsl.grammar.filters.incremental import IncrementalFilter, IncrementalTables
from cfgdsl.grammar.filters.textbook import TextbookFilter, TextbookTables
from cfgdsl.grammar.language import Language
from cfgdsl.grammar.normal_form import NormalForm
from cfgdsl.grammar.unrolling.chart import Chart, chart

_FILTERS = ("incremental", "textbook")
# A rule has about n / 4 times as many nodes as a move of an automaton has.
_POSITIONS_PER_MOVE = 4


class Unrolled:
    """Each part is built when a row first needs it."""

    def __init__(self, form: NormalForm, n: int) -> None:
        self.form = form
        self.n = n

    def new_filter(self, name: str) -> Filter:
        if name == "incremental":
            return IncrementalFilter(self._incremental)
        if name == "textbook":
            return TextbookFilter(self._textbook)
        remedy = suggest(str(name), _FILTERS, f"Choose from {', '.join(_FILTERS)}.")
        raise InputError(f"{name!r} is not a filter", remedy=remedy)

    @cached_property
    def chart(self) -> Chart:
        return chart(self.form, self.n)

    @cached_property
    def _incremental(self) -> IncrementalTables:
        return IncrementalTables(self.chart)

    @cached_property
    def _textbook(self) -> TextbookTables:
        return TextbookTables(self.form, self.n)


_IN_USE: WeakValueDictionary[tuple[Language, int], Unrolled] = WeakValueDictionary()


def unrolled(language: Language, n: int) -> Unrolled:
    """The same object for equal arguments, for as long as anything holds it."""
    found = _IN_USE.get((language, n))
    if found is None:
        found = _IN_USE[language, n] = Unrolled(_smaller_form(language, n), n)
    return found


def _smaller_form(language: Language, n: int) -> NormalForm:
    """An automaton unrolls in space linear in n, but it may have very many states."""
    if language.automaton is None:
        return language.normal_form
    right_linear = normal_form_of(language.automaton)
    as_many_rules = len(right_linear.pairs) * _POSITIONS_PER_MOVE / max(n, 1)
    if as_many_rules <= 1 or as_many_rules <= len(language.normal_form.pairs):
        return right_linear
    return language.normal_form
