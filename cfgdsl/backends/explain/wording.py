"""A conflict in the planner's terms."""

from collections.abc import Iterable

from cfgdsl.backends.explain.demands import Demand
from cfgdsl.backends.explain.explanation import Reason
from cfgdsl.backends.explain.shrinking import grouped
from cfgdsl.model.places import Places, amount, listed
from cfgdsl.model.problem import Linear, Problem, Spells, scope

_MOST_LISTED = 12


class Wording:
    def __init__(self, problem: Problem) -> None:
        self._layout = problem.layout
        self._places = Places(problem)

    def reasons(self, conflict: list[Demand]) -> tuple[Reason, ...]:
        reasons = []
        for demands in grouped(conflict, lambda each: each.statement):
            origin = demands[0].constraint.origin
            people = tuple(dict.fromkeys(each.person for each in demands if each.person))
            reasons.append(Reason(origin.label, self._statement(demands), people, origin.location))
        return tuple(reasons)

    def summary(self, conflict: list[Demand], focus: list[Demand], miss: int | None) -> str:
        linears = [each.constraint for each in focus if isinstance(each.constraint, Linear)]
        if miss is None:
            people = {each.person for each in conflict}
            whose = f"for {people.pop()} " if len(people) == 1 and None not in people else ""
            if len(conflict) == 1:
                return f"Nothing {whose}meets '{conflict[0].constraint.origin.label}'."
            return f"The rules {whose}cannot all hold."
        if focus[0].is_cover:
            return self._cover_summary(focus, sum(each.low or 0 for each in linears), miss)
        linear, asked = linears[0], self._statement(focus)
        if self._places.subject(linear) is None or self._is_assignment(linear):
            return f"The other rules here rule out '{linear.origin.label}'."
        if linear.low is not None:
            reach = f"allow at most {amount((linear.low - miss) * linear.origin.unit)}"
        else:
            reach = f"make it at least {amount(((linear.high or 0) + miss) * linear.origin.unit)}"
        return f"{asked}, but the other rules here {reach}."

    def _cover_summary(self, cover: list[Demand], need: int, miss: int) -> str:
        asked, can = self._cover(cover), need - miss
        if len({each.positions for each in cover}) == 1:
            few = "nobody" if can == 0 else "only 1 person" if can == 1 else f"only {can} people"
            return f"{asked}, but {few} can be at work on that then."
        staff = len(self._layout.people) if self._layout else 0
        who = "1 person" if staff == 1 else f"{staff} people"
        return f"{asked}: {need} places in all, but {who} can fill at most {can} of them."

    def _statement(self, demands: list[Demand]) -> str:
        """People of whom a statement asks the same are named together."""
        cover = [each for each in demands if each.is_cover]
        clauses = [self._cover(cover)] if cover else []
        askings: dict[str, list[str]] = {}
        for own in grouped([each for each in demands if not each.is_cover], lambda d: d.person):
            for alike in grouped(own, self._asked):
                asking = self._asked(alike[0]) + self._times(each.positions for each in alike)
                askings.setdefault(asking, []).extend(filter(None, [own[0].person]))
        for asking, people in askings.items():
            clauses.append(f"for {self._people(people)}, {asking}" if people else asking)
        hidden = len(clauses) - _MOST_LISTED
        return "; ".join(clauses[:_MOST_LISTED] + [f"and {hidden} more"] * (hidden > 0))

    def _people(self, people: list[str]) -> str:
        if self._layout and len(people) == len(self._layout.people) > 2:
            return f"all {len(people)} people"
        if all(person.isdecimal() for person in people):
            return f"{'person' if len(people) == 1 else 'people'} {listed(people)}"
        return listed(people)

    def _cover(self, cover: list[Demand]) -> str:
        """'till needs 3 at 12:15 and 2 from 14:00 to 15:00; floor needs 1 at 12:15'"""
        needs: dict[str, dict[int, list[range | None]]] = {}
        for demand in cover:
            linear = demand.constraint
            assert isinstance(linear, Linear)
            subject = linear.origin.subject or listed(
                self._places.counted(linear) or ["cover"], "or"
            )
            needs.setdefault(subject, {}).setdefault(linear.low or 0, []).append(demand.positions)
        clauses = []
        for subject, by_count in needs.items():
            runs = [(run, count) for count, times in by_count.items() for run in _runs(times)]
            runs.sort(key=lambda each: each[0].start if each[0] else 0)
            counts = [f"{count}{self._places.during(run)}" for run, count in runs]
            clauses.append(f"{subject} needs {listed(counts, most=_MOST_LISTED)}")
        return "; ".join(clauses)

    def _is_assignment(self, linear: Linear) -> bool:
        """Whether it says what each of one person's cells is, or is not."""
        cells = set(linear.terms.variables.tolist())
        if not self._places.counted(linear) or (linear.origin.subject and len(cells) > 1):
            return False
        is_personal = self._places.of(linear).person is not None
        return is_personal and (linear.low == len(cells) or linear.high == 0)

    def _asked(self, demand: Demand) -> str:
        constraint = demand.constraint
        if isinstance(constraint, Spells):
            return "the row must follow this rule"
        if isinstance(constraint, Linear):
            if self._is_assignment(constraint):
                verb = "must not be" if constraint.low is None else "must be"
                return f"the roster {verb} {listed(self._places.counted(constraint), 'or')}"
            if subject := self._places.subject(constraint):
                side = "most" if constraint.low is None else "least"
                bound = (constraint.high if constraint.low is None else constraint.low) or 0
                return f"{subject} must be at {side} {amount(bound * constraint.origin.unit)}"
        variables = dict.fromkeys(scope(constraint).tolist())
        names = [self._places.name(v) for v in variables if not self._places.block(v).defined]
        return f"this must hold for {listed(names)}" if names else "this must hold"

    def _times(self, times: Iterable[range | None]) -> str:
        phrases = [self._places.during(run).strip() for run in _runs(times)]
        return f" {listed(phrases, most=_MOST_LISTED)}" if all(phrases) else ""


def _runs(times: Iterable[range | None]) -> list[range | None]:
    """Single positions that follow each other become one range. Longer ranges stay apart."""
    runs: list[range | None] = []
    joinable = False
    for each in sorted(set(times), key=lambda each: (each.start, each.stop) if each else (0, 0)):
        last = runs[-1] if runs else None
        is_single = each is not None and len(each) == 1
        if each and last and is_single and joinable and last.stop == each.start:
            runs[-1] = range(last.start, each.stop)
        else:
            runs.append(each)
        joinable = is_single
    return runs
