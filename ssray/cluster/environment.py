"""Changing the process's environment for a while."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from typing import Any

from ssray.base.sharing import Shared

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
def _limited(pools: list[Any]) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for pool in pools:
            # The public call may heed one thread only, and another may have to undo the limit.
            set_count = getattr(pool, "_real_set_num_threads", pool.set_num_threads)
            stack.callback(set_count, pool.num_threads)
            set_count(1)
        yield


def _is_per_thread(pool: Any) -> bool:
    return bool({"openmp", "mkl"} & {pool.internal_api, getattr(pool, "threading_layer", None)})


_whole_process = Shared()


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """As on a worker. Threads would also change the order of sums, and so the last digits."""
    from threadpoolctl import ThreadpoolController

    pools = ThreadpoolController().lib_controllers
    with (
        _whole_process.held(lambda: _limited([p for p in pools if not _is_per_thread(p)])),
        _limited([p for p in pools if _is_per_thread(p)]),
    ):
        yield
