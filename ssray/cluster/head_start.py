"""Working in the driver until a local Ray is worth starting, and while it starts.

Where a replicate runs cannot change it.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from ssray.cluster.connect import Cluster, ray_is_running
from ssray.cluster.executor import Executor
from ssray.cluster.scheduler import Job, Scheduler
from ssray.cluster.taming import import_ray
from ssray.cluster.versions import require_traced

_WORKERS_START = 6.0  # seconds; less work than this is done sooner without them
_SURE_AFTER = 0.3  # seconds; a first batch also loads its kernels, and so misleads


def worth_it(cluster: Cluster) -> bool:
    wanted = cluster.name == "local" and os.environ.get("SSRAY_HEAD_START") != "0"
    return wanted and not ray_is_running()


class _Workload:
    def __init__(self, scheduler: Scheduler, total: int) -> None:
        self._scheduler, self._total = scheduler, total
        self._began = self._small_at = time.monotonic()
        self.large = False

    def is_large(self) -> bool:
        """Once it is, it stays so."""
        scheduler, now = self._scheduler, time.monotonic()
        if scheduler.seconds_left is None:  # it may be compiling, which workers would not hasten
            self._began = self._small_at = now
            return self.large
        spent = now - self._began
        each = spent / scheduler.finished if scheduler.finished else spent + scheduler.seconds_left
        left = scheduler.seconds_left + each * (self._total - scheduler.finished - 1)
        if max(left, spent / 2.0) < _WORKERS_START:
            self._small_at = now
        self.large = self.large or now - self._small_at >= _SURE_AFTER
        return self.large


def meanwhile(
    scheduler: Scheduler,
    jobs: Iterator[Job],
    total: int,
    family: int,
    start: Callable[[], Executor],
) -> bool:
    """Until the workers are ready. False if the work was done without starting them."""
    from ssray.kernels.first_run import solver_compiling  # with Numba

    require_traced()
    workload, ready = _Workload(scheduler, total), threading.Event()
    with solver_compiling(family):
        scheduler.run(jobs, total, workload.is_large)
    if scheduler.finished == total or not workload.large:
        return False
    import_ray()  # first, since two threads' imports can meet
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(scheduler.run, jobs, total, ready.is_set)
        try:
            start().warm_up(working.done)
        finally:
            ready.set()
        working.result()
    return True
