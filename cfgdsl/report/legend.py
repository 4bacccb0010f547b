"""How each symbol is shown: a colour and, so that colour is never the only sign, a short code."""

import colorsys
import math
import re
import string
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Literal, NamedTuple

from cfgdsl.model.layout import Layout

Kind = Literal["work", "pause", "idle"]

_SHORT_NAME = 3
# Tints of Okabe and Ito's colours, which stay apart for colour-blind readers.
_PALETTE = ("9ccdf0", "f7cf7e", "c3b5e6", "8fd9c0", "f2b3d1", "f3ee9b", "f5ad8a", "c5dd9b")
_PLAIN = {"pause": "dde1e6", "idle": "ffffff"}


class Symbol(NamedTuple):
    name: str
    code: str
    kind: Kind
    colour: str  # RRGGBB, light enough for black text
    minutes: int  # worked in each cell


def make_legend(names: Sequence[str], layout: Layout) -> list[Symbol]:
    # The longest name that is its own code: a timeline has room for one letter a cell.
    longest = math.inf if layout.step is None else 0 if is_timeline(layout) else _SHORT_NAME
    codes = {name: name for name in names if len(name) <= longest}
    if layout.idle is not None:
        codes[layout.idle] = "."
    colours = _colours()
    legend = []
    for name in names:
        kind = _kind(name, layout)
        if name not in codes:
            taken = set(codes.values())
            codes[name] = next(code for code in _candidates(name, kind) if code not in taken)
        colour = _PLAIN.get(kind) or next(colours)
        legend.append(Symbol(name, codes[name], kind, colour, layout.minutes.get(name, 0)))
    return legend


def is_timeline(layout: Layout) -> bool:
    """Whether a day has so many positions that it reads best along a clock."""
    return layout.step is not None and layout.step <= 120


def _kind(name: str, layout: Layout) -> Kind:
    if name == layout.idle:
        return "idle"
    is_unpaid = any(layout.minutes.values()) and not layout.minutes.get(name)
    return "pause" if is_unpaid and is_timeline(layout) else "work"


def _candidates(name: str, kind: Kind) -> Iterator[str]:
    """The initial, then the letters that best tell this name from others, then anything."""
    initials = [word[0] for word in re.findall(r"[^\W\d_]+|\d+", name)]
    for letter in (*initials, *filter(str.isalnum, name), *string.ascii_letters, *string.digits):
        yield (letter.lower() if kind == "pause" else letter.upper())[0]
    yield from map(str, count(10))


def _colours() -> Iterator[str]:
    yield from _PALETTE
    for number in count():
        hue = number * 0.381966 % 1  # the golden angle keeps neighbours apart
        channels = colorsys.hls_to_rgb(hue, (0.87, 0.72, 0.8)[number % 3], 0.6)
        yield "".join(f"{round(255 * channel):02x}" for channel in channels)
