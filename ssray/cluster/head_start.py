"""Working in the driver while a local Ray starts. Where a replicate runs cannot change it."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait

from ssray.cluster.connect import Cluster
from ssray.cluster.executor import Executor
from ssray.cluster.scheduler import Job, Scheduler

_WORKERS_START = 3.0  # seconds; less work than this is done sooner without them


def worth_it(cluster: Cluster) -> bool:
    started = "ray" in sys.modules and sys.modules["ray"].is_initialized()
    return cluster.name == "local" and not started and os.environ.get("SSRAY_HEAD_START") != "0"


def meanwhile(
    scheduler: Scheduler,
    jobs: Iterator[Job],
    total: int,
    family: int,
    start: Callable[[], Executor],
) -> None:
    """Until the workers are ready. Ray starts on this thread, since it ends with its maker."""
    from ssray.kernels.first_run import solver_compiling  # with Numba

    ready = threading.Event()
    with solver_compiling(family), ThreadPoolExecutor(1) as pool:
        import ray  # noqa: F401  (first, since two threads' imports can meet)

        working = pool.submit(scheduler.run, jobs, total, ready.is_set)
        try:
            executor = start()
            while total == 1 and scheduler.seconds_left < _WORKERS_START and not working.done():
                wait([working], timeout=0.05)
            executor.warm_up(working.done)
        finally:
            ready.set()
        working.result()
