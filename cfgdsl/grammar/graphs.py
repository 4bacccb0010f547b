"""The words of one length, stored arc by arc."""

from typing import NamedTuple

from cfgdsl.arrays import Ints, Longs

LEAF = -1


class AndOrGraph(NamedTuple):
    """Every derivation of one length, and nothing that lies in none.

    A node covers `length` positions from `start`. Children come before their parents and the
    root is last; with no word there is no node. Node v owns arcs first_arc[v]:first_arc[v + 1].
    An arc joins two nodes, or, where `right` is LEAF, produces the terminal `left`.
    """

    start: Ints
    length: Ints
    first_arc: Ints
    left: Ints
    right: Ints
    cost: Longs


class Diagram(NamedTuple):
    """A reduced decision diagram: one path for each word, which costs what the word costs.

    The states before position i are first_state[i]:first_state[i + 1]. State 0 is the root and
    the last state is the only sink; with no word there is no state. State s owns arcs
    first_arc[s]:first_arc[s + 1], in the order of their terminals.
    """

    first_state: Ints
    first_arc: Ints
    terminal: Ints
    target: Ints
    cost: Longs
