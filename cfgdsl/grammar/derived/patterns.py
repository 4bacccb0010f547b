"""The rows in which a pattern never occurs, or in which each occurrence costs 1.

An occurrence is a position of the row where a match ends. The match may begin in the history.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from cfgdsl import limits
from cfgdsl.errors import InputError, LimitError, Location
from cfgdsl.grammar.automata.minimal import Dfa, minimal
from cfgdsl.grammar.automata.nfa import (
    FINAL,
    START,
    Arc,
    Nfa,
    TooLarge,
    left_recursive_rules,
    nfa_of,
)
from cfgdsl.grammar.automata.regular import normal_form_of
from cfgdsl.grammar.automata.subsets import Subset, Subsets
from cfgdsl.grammar.derived.matching import Matcher, bits
from cfgdsl.grammar.language import Automaton, Verdict
from cfgdsl.grammar.normal_form import EVERYTHING, NormalForm
from cfgdsl.grammar.written import Reference, WrittenGrammar

_BACKWARD_STATES = 2_000


@dataclass(frozen=True)
class Pattern:
    """A Language. Make one with `pattern_language`."""

    written: WrittenGrammar
    terminals: tuple[str, ...]
    before: tuple[str, ...]
    has_costs: bool  # if not, the pattern is forbidden
    automaton: Automaton = field(compare=False, repr=False)
    cost_scale: int = 1

    @cached_property
    def normal_form(self) -> NormalForm:
        return normal_form_of(self.automaton)

    def judge(self, word: Sequence[str]) -> Verdict:
        whole, hidden = (*self.before, *word), len(self.before)
        everywhere = (1 << len(whole)) - 1
        ends = Matcher(self.written, whole, -hidden).ends(Reference(self.written.start), everywhere)
        positions = tuple(bits(ends >> (hidden + 1)))
        return Verdict(len(positions) if self.has_costs or not positions else None, positions)


def pattern_language(
    written: WrittenGrammar,
    alphabet: tuple[str, ...],
    before: tuple[str, ...],
    charged: bool,
    location: Location | None = None,
) -> Pattern:
    """The rows over the alphabet that follow `before`. Equal arguments give the same object."""
    try:
        return _pattern(written, alphabet, before, charged, limits.PATTERN.value)
    except TooLarge:
        raise LimitError(
            f"the pattern needs more than {limits.PATTERN.value:,} states",
            location,
            "Shorten it, or state it as a limit on a count. If it is meant, raise the limit with "
            f"the environment variable {limits.PATTERN.variable}.",
        ) from None
    except InputError as error:
        raise InputError(error.cause, location, error.remedy) from None


@lru_cache(maxsize=4096)
def _pattern(
    written: WrittenGrammar,
    alphabet: tuple[str, ...],
    before: tuple[str, ...],
    charged: bool,
    max_states: int,
) -> Pattern:
    letters = tuple(dict.fromkeys((*alphabet, *written.terminals, *before)))
    subsets = Subsets(_searcher(replace(written, terminals=letters), max_states), max_states)

    def after(history: Sequence[str]) -> Subset:
        subset, _ = subsets.close([(START, 0)], -len(history))
        for position, symbol in enumerate(history, -len(history)):
            subset, _ = subsets.step(subset, position, letters.index(symbol))
        return subset - {(FINAL, 0)}

    # People whose histories differ only in what no match can use then share one language.
    first = after(before)
    for forgotten in range(len(before), 0, -1):
        if after(before[forgotten:]) == first:
            return _pattern(written, alphabet, before[forgotten:], charged, max_states)

    search = subsets.explore(first, 0, len(alphabet))
    moves = [
        {
            letters: (target, int(target in search.finals))
            for letters, (target, _) in row.items()
            if charged or target not in search.finals
        }
        for row in search.moves
    ]
    rows = Dfa(search.classes, moves, dict.fromkeys(range(len(moves)), 0))
    return Pattern(written, alphabet, before, charged, minimal(rows, alphabet))


@lru_cache(maxsize=256)
def _searcher(written: WrittenGrammar, max_states: int) -> Nfa:
    """An automaton for anything followed by the pattern."""
    left_recursive = left_recursive_rules(written)
    if left_recursive is None:
        raise InputError(
            "a pattern must be regular, and this one has a rule nested inside itself",
            remedy="Use repetition, or state the rows that are allowed as a grammar.",
        )
    if any(each.cost for each in written.qualified):
        raise InputError("a pattern cannot have a @cost", remedy="Avoid it with a weight.")
    if Matcher(written, (), None).ends(Reference(written.start), 1):
        raise InputError(
            "the pattern matches the empty stretch, and so everywhere",
            remedy="Make it take at least one symbol: write + for *, or {1,3} for {0,3}.",
        )
    nfa = nfa_of(written, left_recursive, 10 * max_states)
    nfa[START].append(Arc(START, (1 << len(written.terminals)) - 1))
    if any(arc.where != EVERYTHING for arcs in nfa for arc in arcs):
        return nfa
    try:
        return _deterministic_backwards(nfa, len(written.terminals))
    except TooLarge:
        return nfa


def _deterministic_backwards(nfa: Nfa, terminals: int) -> Nfa:
    """The same words. Its subsets are a minimal automaton at once (Brzozowski).

    So `a any{0,40} b` takes some forty subsets rather than one for each history of a's.
    """
    backwards: Nfa = [[] for _ in nfa]
    swapped = {START: FINAL, FINAL: START}
    for source, arcs in enumerate(nfa):
        for arc in arcs:
            turned = arc._replace(target=swapped.get(source, source))
            backwards[swapped.get(arc.target, arc.target)].append(turned)
    subsets = Subsets(backwards, _BACKWARD_STATES)
    dfa = subsets.explore(*subsets.close([(START, 0)], 0), terminals)

    first = FINAL + 1
    forwards: Nfa = [[Arc(first + state) for state in dfa.finals], [], [Arc(FINAL)]]
    forwards += [[] for _ in dfa.moves[1:]]
    forwards[START].append(Arc(START, (1 << terminals) - 1))  # in case nothing ever matches
    for state, moves in enumerate(dfa.moves):
        for letters, (target, _) in moves.items():
            mask = sum(1 << letter for letter in dfa.classes[letters])
            forwards[first + target].append(Arc(first + state, mask))
    return forwards
