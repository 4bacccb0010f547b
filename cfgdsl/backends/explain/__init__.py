"""Why a model has no solution: a small set of its own statements that conflict."""

from cfgdsl.backends.explain.explanation import Explanation
from cfgdsl.backends.explain.inquiry import explain

__all__ = ["Explanation", "explain"]
