"""The grammar constraint inside other solvers' models. Each is imported only when it is used."""

from cfgdsl.plugins.for_cpsat import add_cpsat_grammar
from cfgdsl.plugins.for_pycsp3 import pycsp3_grammar
from cfgdsl.plugins.for_python_constraint import add_python_constraint_grammar

__all__ = ["add_cpsat_grammar", "add_python_constraint_grammar", "pycsp3_grammar"]
