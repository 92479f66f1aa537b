"""Changing the process's environment for a while."""

import contextlib
import os
from collections.abc import Iterator, Mapping

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@contextlib.contextmanager
def environment(values: Mapping[str, str | None]) -> Iterator[None]:
    """Set variables, or unset those that are None, for a while."""

    def apply(changes: Mapping[str, str | None]) -> None:
        for name, value in changes.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value

    before = {name: os.environ.get(name) for name in values}
    apply(values)
    try:
        yield
    finally:
        apply(before)


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """As on a worker. Threads would also change the order of sums, and so the last digits."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield
