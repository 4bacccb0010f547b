"""The PyCSP3 backend: a Problem as XCSP3, solved by ACE or Choco."""

from cfgdsl.backends.xcsp.compile import export
from cfgdsl.backends.xcsp.instantiation import read_instantiation, write_instantiation
from cfgdsl.backends.xcsp.solvers import solve

__all__ = ["export", "read_instantiation", "solve", "write_instantiation"]
