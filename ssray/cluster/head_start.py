"""Working in the driver while a local Ray starts. Where a replicate runs cannot change it."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait

from ssray.cluster.connect import Cluster, ray_is_running
from ssray.cluster.executor import Executor
from ssray.cluster.scheduler import Job, Scheduler
from ssray.cluster.taming import import_ray
from ssray.cluster.versions import require_traced

_WORKERS_START = 3.0  # seconds; less work than this is done sooner without them


def worth_it(cluster: Cluster) -> bool:
    wanted = cluster.name == "local" and os.environ.get("SSRAY_HEAD_START") != "0"
    return wanted and not ray_is_running()


def meanwhile(
    scheduler: Scheduler,
    jobs: Iterator[Job],
    total: int,
    family: int,
    start: Callable[[], Executor],
) -> None:
    """Until the workers are ready."""
    from ssray.kernels.first_run import solver_compiling  # with Numba

    require_traced()
    ready = threading.Event()
    with solver_compiling(family), ThreadPoolExecutor(1) as pool:
        import_ray()  # first, since two threads' imports can meet
        working = pool.submit(scheduler.run, jobs, total, ready.is_set)
        try:
            executor = start()
            while total == 1 and scheduler.seconds_left < _WORKERS_START and not working.done():
                wait([working], timeout=0.05)
            executor.warm_up(working.done)
        finally:
            ready.set()
        working.result()
