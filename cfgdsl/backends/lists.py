"""Lists that kernels can read."""

from collections.abc import Sequence
from typing import TypeVar

from numba.typed import List

from cfgdsl.jit import kernel

Item = TypeVar("Item")


def typed_list(items: Sequence[Item]) -> list[Item]:
    """Built by cached kernels, since Numba's own constructor compiles anew in every process."""
    listed = _list_of(items[0])
    for item in items[1:]:
        _append(listed, item)
    return listed


@kernel
def _list_of(first: Item) -> list[Item]:
    listed: list[Item] = List()
    listed.append(first)
    return listed


@kernel
def _append(listed: list[Item], item: Item) -> None:
    listed.append(item)


@kernel
def replace_item(listed: list[Item], index: int, item: Item) -> None:
    listed[index] = item
