"""A grammar in a PyCSP3 model. Run it to write XCSP3, or with -solve to solve it too."""

from pathlib import Path

from pycsp3 import Count, Sum, VarArray, minimize, satisfy

from cfgdsl import Grammar
from cfgdsl.plugins import pycsp3_grammar

grammar = Grammar.load(Path(__file__).with_name("shifts.cfg"))
OFF, EARLY, NIGHT = range(3)  # the order of the grammar's alphabet

x = VarArray(size=[4, 7], dom=range(3))
cost = VarArray(size=4, dom=range(11))

satisfy(
    [pycsp3_grammar(x[nurse], grammar, cost=cost[nurse]) for nurse in range(4)],
    [Count(x[:, day], value=shift) >= 1 for day in range(7) for shift in (EARLY, NIGHT)],
)

minimize(Sum(cost))
