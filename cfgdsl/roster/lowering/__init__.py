"""From a Plan to a Model. Rules become only what branch-and-price decomposes."""

from collections.abc import Callable, Mapping
from itertools import takewhile
from typing import Any

from cfgdsl.errors import InputError, Mistakes
from cfgdsl.roster.lowering import (
    anchored,
    assignments,
    company,
    cover,
    rests,
    runs,
    sequences,
    totals,
)
from cfgdsl.roster.lowering.target import Target
from cfgdsl.roster.plan import rules
from cfgdsl.roster.plan.plan import Plan
from cfgdsl.solving.model import Model

_LOWERINGS: Mapping[type[rules.Rule], Callable[[Target, Any], None]] = {
    rules.Follows: sequences.follows,
    rules.FollowsInParts: sequences.follows_in_parts,
    rules.Avoids: sequences.avoids,
    rules.AvoidsStarting: anchored.avoids_starting,
    rules.Assignment: assignments.assignment,
    rules.Leave: assignments.leave,
    rules.Availability: assignments.availability,
    rules.Limit: totals.limit,
    rules.Balance: totals.balance,
    rules.Goal: totals.goal,
    rules.CostOfUse: totals.cost_of_use,
    rules.InARow: runs.in_a_row,
    rules.RestBetween: rests.rest_between,
    rules.RestWithin: rests.rest_within,
    rules.Cover: cover.cover,
    rules.Company: company.company,
}


def lower(plan: Plan, mistakes: Mistakes, is_late: Callable[[], bool]) -> Model:
    """A rule that no solver could take joins the mistakes. Those that come late are left out."""
    target = Target(plan)
    for rule in takewhile(lambda _: not is_late(), plan.rules):
        try:
            _LOWERINGS[type(rule)](target, rule)
        except InputError as error:
            mistakes.add(error, rule.origin.location)
    return target.model
