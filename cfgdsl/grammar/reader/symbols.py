"""What a name in a rule stands for: a nonterminal, a terminal, a set or the empty word."""

from collections.abc import Callable, Iterable

from lark import Token

from cfgdsl.errors import suggest
from cfgdsl.grammar.reader.listing import Findings, brief
from cfgdsl.grammar.reader.source import Source
from cfgdsl.grammar.written import EMPTY, Choice, Expression, Reference, Terminal

_EMPTY_WORDS = {*"εϵɛ∊є𝜀𝜖", "epsilon", "%empty", "\\epsilon", "\\varepsilon", "\\lambda"}
_EMPTY_IF_ALONE = {"λ", "lambda", "eps"}
_EMPTY_IN_ANGLES = {"empty", "empty string", "nothing", *_EMPTY_WORDS, *_EMPTY_IF_ALONE}
_EITHER = {"empty", "∅", "ø"}
_PERHAPS_EMPTY = {"nil", "null", "none", "nothing", "∈", "€", "^", "_"}


class SymbolTable:
    """Gathers the alphabet as it goes. If that is `closed`, an unknown name is an error."""

    def __init__(
        self, source: Source, findings: Findings, set_named: Callable[[Token], Iterable[str] | None]
    ) -> None:
        self.source = source
        self.findings = findings
        self.set_named = set_named
        self.closed = False
        self.terminals: dict[str, Terminal] = {}
        self.undeclared: dict[str, Token] = {}  # bare names taken for terminals
        self.has_quoted = False
        self._references = {name: Reference(name) for name in source.heads}
        self._sets: dict[str, Expression] = {}

    def terminal(self, name: str) -> Terminal:
        return self.terminals.get(name) or self.terminals.setdefault(name, Terminal(name))

    def resolve(self, token: Token, alone: bool) -> Expression:
        """`alone` says that the token is a whole alternative."""
        name: str = token.value
        if token.type == "QUOTED":
            return self._quoted(token, alone)
        if name in self._references:
            return self._references[name]
        if token.type == "ANGLED":
            if name.casefold() in _EMPTY_IN_ANGLES:
                return EMPTY
            remedy = suggest(name, self.source.heads, "Add one, or put a terminal in quotes.")
            raise self.source.listing.error(f"<{brief(name)}> has no rule", token, remedy)
        is_declared = name in self.terminals and self.closed
        if (name in self.source.parameters or not is_declared) and (chosen := self._set(token)):
            return chosen
        if is_declared:
            return self.terminals[name]
        if name.casefold() in _EMPTY_WORDS or (alone and name.casefold() in _EMPTY_IF_ALONE):
            return EMPTY
        if self.closed and name not in self.source.unread:
            known = [*self.terminals, *self.source.heads, *self.source.parameters]
            raise self.source.listing.error(
                f"'{brief(name)}' is not in the alphabet and has no rule",
                token,
                suggest(name, known, "Add it to the alphabet, or give it a rule."),
            )
        self._question_empty(token, alone)
        if name not in self.terminals:
            self.undeclared[name] = token
        return self.terminal(name)

    def _set(self, token: Token) -> Expression | None:
        if token not in self._sets:
            members = self.set_named(token)
            if members is None:
                return None
            options = tuple(map(self.terminal, members))
            self._sets[token.value] = options[0] if len(options) == 1 else Choice(options)
        return self._sets[token.value]

    def _quoted(self, token: Token, alone: bool) -> Expression:
        name: str = token.value
        if not name:
            return EMPTY
        if self.source.textbook:
            self._question_empty(token, alone)
            return self.terminal(name)
        self.has_quoted = True
        if " | " in name:
            self._warn(f'"{brief(name)}" is read as one terminal', token, "Check its quotes.")
        if self.closed and name not in self.terminals and name not in self.source.unread:
            cause = f'"{brief(name)}" is not in the alphabet'
            if self.source.alphabet is None:
                remedy = suggest(name, self.terminals, "Use one of the model's symbols.")
                raise self.source.listing.error(cause, token, remedy)
            self._warn(f"{cause}, so it joins it", token, suggest(name, self.terminals, "Add it."))
        elif name in ("ε", "ϵ") and name not in self.terminals:
            self._warn(f'"{name}" is read as a terminal', token, 'The empty word is ε or "".')
        return self.terminal(name)

    def _question_empty(self, token: Token, alone: bool) -> None:
        folded = token.casefold()
        if alone and folded in _EITHER:
            raise self.source.listing.error(
                f"'{token}' can be read two ways: as a terminal, or as the empty word",
                token,
                f'Write "{token}" for the one, or ε for the other.',
            )
        is_lone_e = alone and token == "e" and "d" not in self.source.names
        if folded in _EMPTY_IF_ALONE or (alone and folded in _PERHAPS_EMPTY) or is_lone_e:
            self._warn(f"'{token}' is read as a terminal", token, "The empty word is ε.")

    def _warn(self, cause: str, token: Token, remedy: str) -> None:
        self.findings.warn(cause, self.source.listing.at(token), remedy)
