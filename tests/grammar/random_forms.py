"""Random normal forms, and their words by brute force."""

from functools import cache

from hypothesis import strategies as st

from cfgdsl.grammar.normal_form import ALWAYS, EVERYTHING, Condition, LeafRule, NormalForm, PairRule


def allows(condition, start, length):
    end = start + length
    return (
        any(low <= length <= high for low, high in condition.lengths)
        and any(low <= start <= high for low, high in condition.starts)
        and any(low <= end <= high for low, high in condition.ends)
        and any(low <= start and end - 1 <= high for low, high in condition.within)
    )


def _ranges(members):
    firsts = sorted(each for each in members if each - 1 not in members)
    lasts = sorted(each for each in members if each + 1 not in members)
    return tuple(zip(firsts, lasts, strict=True))


def random_form(rng):
    def ranges():
        if rng.random() < 0.6:
            return EVERYTHING
        return _ranges({each for each in range(8) if rng.random() < 0.75})

    def condition():
        return ALWAYS if rng.random() < 0.6 else Condition(ranges(), ranges(), ranges(), ranges())

    terminals, symbols = "abc"[: rng.randint(2, 3)], "SABC"[: rng.randint(1, 4)]
    pairs = [
        PairRule(*rng.choices(range(len(symbols)), k=3), condition(), rng.randint(-1, 3))
        for _ in range(rng.randint(1, 7))
    ]
    leaves = [
        LeafRule(rng.randrange(len(symbols)), rng.randrange(len(terminals)), condition(), cost)
        for cost in rng.choices(range(3), k=rng.randint(2, 5))
    ]
    empty_cost = rng.choice([None, 2])
    return NormalForm(tuple(terminals), tuple(symbols), tuple(pairs), tuple(leaves), empty_cost)


forms = st.randoms(use_true_random=True).map(random_form)


def cheapest(costed_words):
    words = {}
    for word, cost in costed_words:
        words[word] = min(cost, words.get(word, cost))
    return words


def words_of(form, n):
    """Each word of n positions, as terminal numbers, with its cost."""

    @cache
    def derive(symbol, start, length):
        rules = form.leaves if length == 1 else form.pairs
        rules = [r for r in rules if r.head == symbol and allows(r.condition, start, length)]
        if length == 1:
            return cheapest(((rule.terminal,), rule.cost) for rule in rules)
        return cheapest(
            (left + right, rule.cost + left_cost + right_cost)
            for rule in rules
            for split in range(1, length)
            for left, left_cost in derive(rule.left, start, split).items()
            for right, right_cost in derive(rule.right, start + split, length - split).items()
        )

    if n == 0:
        return {} if form.empty_cost is None else {(): form.empty_cost}
    return derive(0, 0, n)


class FormLanguage:
    """A normal form where a Language is wanted."""

    automaton = None

    def __init__(self, form):
        self.normal_form = form
        self.terminals = form.terminals
