"""The passes that only make a grammar smaller, and the numbering of what is left."""

from cfgdsl.errors import InputError
from cfgdsl.grammar.digraphs import derivable, reachable
from cfgdsl.grammar.normal_form import LeafRule, NormalForm, PairRule
from cfgdsl.grammar.normalise.draft import START, Draft, Production

_MERGING_ROUNDS = 4
_LARGEST_COST = 10**15  # leaves 64 bits room to add them up


def drop_useless(draft: Draft) -> None:
    """Keep the symbols that derive a word and that the start leads to."""
    productive = derivable(
        (head, each.body) for head, productions in draft.rules.items() for each in productions
    )
    rules = {
        head: [each for each in productions if productive.issuperset(each.body)]
        for head, productions in draft.rules.items()
    }
    graph = {head: [part for each in rules[head] for part in each.body] for head in rules}
    draft.rules = {head: rules[head] for head in sorted(reachable(graph, [START]))}


def merge_twins(draft: Draft) -> None:
    """Symbols with the same rules become one, under the author's name if one of them has it."""
    for _ in range(_MERGING_ROUNDS):
        first: dict[frozenset[Production], int] = {}
        by_rank = sorted(draft.rules, key=lambda head: draft.names[head] != draft.owners[head])
        twin = {head: first.setdefault(frozenset(draft.rules[head]), head) for head in by_rank}
        if len(first) == len(draft.rules):
            return
        draft.rules = {
            head: list(dict.fromkeys(_renamed(each, twin) for each in productions))
            for head, productions in draft.rules.items()
            if twin[head] == head
        }


def _renamed(production: Production, twin: dict[int, int]) -> Production:
    body = tuple([twin[part] for part in production.body])
    return production if body == production.body else production._replace(body=body)


def freeze(draft: Draft) -> NormalForm:
    number = {head: index for index, head in enumerate(draft.rules)}
    pairs, leaves = [], []
    for head, productions in draft.rules.items():
        for body, terminal, condition, cost in productions:
            _refuse_huge(cost, draft, head)
            if terminal is None:
                left, right = body
                pairs.append(PairRule(number[head], number[left], number[right], condition, cost))
            else:
                leaves.append(LeafRule(number[head], terminal, condition, cost))
    _refuse_huge(draft.empty_cost or 0, draft, START)
    names = tuple(draft.names[head] for head in draft.rules)
    return NormalForm(draft.written.terminals, names, tuple(pairs), tuple(leaves), draft.empty_cost)


def _refuse_huge(cost: int, draft: Draft, head: int) -> None:
    if abs(cost) > _LARGEST_COST:
        raise InputError(
            f"the costs in '{draft.owners[head]}' add up to more than can be computed with",
            draft.location(head),
            "Use smaller costs, or fewer decimals.",
        )
