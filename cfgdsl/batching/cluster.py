"""An Executor on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from cfgdsl.errors import BackendError

_CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise BackendError(
            "a scheduler needs Dask, which is not installed",
            remedy="Install cfgdsl with its dask extra: pip install '.[dask]'",
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BackendError(
            f"cannot reach a Dask scheduler at {address}: {error}",
            remedy="Give the address that `dask scheduler` prints, as in tcp://HOST:8786.",
        ) from None
    with client:
        yield client.get_executor(pure=False)
