"""Live progress on standard error, if that is a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import Progress, ProgressColumn

from cfgdsl.report.terminal import make_console


@contextmanager
def live(*columns: ProgressColumn) -> Iterator[Progress]:
    """A line that is wiped at the end. Elsewhere than on a terminal it shows nothing."""
    progress = Progress(
        *columns,
        console=make_console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        disable=not sys.stderr.isatty(),
    )
    with progress:
        yield progress
