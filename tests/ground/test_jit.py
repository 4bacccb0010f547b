"""A kernel is kept between runs, until anything that it is built from changes."""

import itertools
import os
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from cfgdsl import jit

FILES = {
    "numbers_of_parts.py": "import numpy\nHUNDREDS = 100\nTABLE = numpy.array([1000])\nONES = 1",
    "arguments.py": "import collections\nPair = collections.namedtuple('Pair', 'first second')",
    "parts.py": """
import numbers_of_parts
from cfgdsl.jit import inlined, kernel

@inlined
def small(): return 10

@kernel
def called(): return numbers_of_parts.HUNDREDS + numbers_of_parts.TABLE[0]
""",
    "main.py": """
from arguments import Pair
from cfgdsl.jit import kernel
from numbers_of_parts import ONES
from parts import called, small

@kernel
def total(pair): return ONES + small() + called() + pair.first

print(total(Pair(10000, 20000)))
""",
}
CHANGES = [
    ("numbers_of_parts.py", "ONES = 1", "ONES = 2", 11112),
    ("parts.py", "return 10", "return 20", 11122),
    ("numbers_of_parts.py", "= 100", "= 200", 11222),
    ("numbers_of_parts.py", "[1000]", "[2000]", 12222),
    ("arguments.py", "first second", "second first", 22222),
]


@pytest.fixture
def run(root, tmp_path, write):
    for name, text in FILES.items():
        write(name, text)
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(root)}

    def result_and_whether_compiled():
        command = [sys.executable, "-B", tmp_path / "main.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        return int(done.stdout), "Compiling" in done.stderr

    return result_and_whether_compiled


def test_a_change_in_any_file_reaches_the_kernel(run, tmp_path):
    assert run() == (11111, True)
    for name, old, new, result in CHANGES:
        path = tmp_path / name
        path.write_text(path.read_text().replace(old, new))
        assert run() == (result, True), new
    with open(tmp_path / "numbers_of_parts.py", "a") as file:
        file.write("\nUNUSED = 5")
    assert run() == (22222, False)


def test_remembered_types_are_those_that_numba_gives():
    class Pair(NamedTuple):
        first: object
        second: object

    table, fixed = np.zeros((4, 4)), np.zeros(4)
    fixed.flags.writeable = False
    plain = [table, table.T, table[:, 0], table[0], fixed, table.astype(np.int32)]
    plain += [1, 2**63, 1.0, True, None, np.int32(1)]
    pairs = [*itertools.product(plain, repeat=2)]
    for value in [*plain, *pairs, *map(Pair._make, pairs), Pair(Pair(1, table), 2.0)]:
        assert jit._type_of(value) == numba.typeof(value)
