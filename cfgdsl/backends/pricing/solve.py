"""From a decomposed Problem to the end of its run."""

from cfgdsl.backends.pricing.goal import StoppedError
from cfgdsl.backends.pricing.instance import build_instance
from cfgdsl.backends.pricing.lp.program import UnsolvedError
from cfgdsl.backends.pricing.portfolio import Portfolio
from cfgdsl.backends.pricing.words.languages import TooLargeError
from cfgdsl.backends.rows import Decomposition
from cfgdsl.backends.run import Run
from cfgdsl.backends.work import Work


def solve(decomposition: Decomposition, run: Run, search: Work) -> bool:
    """False if the rest is for search: the graphs are too large, or the numbers too hard.

    `search` works on the same run, and is given turns where it may do better.
    """
    try:
        instance, decomposition = build_instance(decomposition, lambda: run.finished)
        run.stats["build_seconds"] = run.seconds
        if not instance.has_words:
            run.exhaust()
        else:
            Portfolio(instance, decomposition, run).solve(search)
    except StoppedError:
        pass
    except (TooLargeError, UnsolvedError):
        return False
    return True
