"""A search actor for a large sweep. It takes whole points, and submits their batches itself."""

import time
from collections import Counter, deque
from functools import partial
from typing import Any, NamedTuple

import ray

from ssray.base.errors import InputError, RunError
from ssray.cluster import tasks
from ssray.cluster.executor import Searches
from ssray.cluster.ray_executor import RayExecutor
from ssray.cluster.scheduler import Job, Scheduler, Snapshot
from ssray.results.checkpoint import Relay

REPORT_SECONDS = 15.0  # about so much of a point's work can be lost with its actor


class Orders(NamedTuple):
    points: dict[int, tuple[tasks.Packed, Relay]]  # new ones, by number
    slots: int
    more: bool  # whether the driver has further points


class Report(NamedTuple):
    ended: dict[int, Any]  # each point's value, or its error
    entries: dict[int, bytes]  # for the checkpoints of those that go on
    waiting: int  # points that it has not begun
    snapshot: Snapshot  # its replicates are those since the last report
    batches_by_node: Counter[str]


class _Share(RayExecutor):
    """One actor's part of the cluster."""

    share_of_slots = 1

    def cpus(self) -> int:
        return 1  # so that its time left is in processor seconds

    def slots(self) -> int:
        return self.share_of_slots


# It takes no CPU, since it mostly waits. The driver knows all that it holds, and replaces it.
@ray.remote(num_cpus=0, scheduling_strategy="SPREAD")
class SweepActor:
    def __init__(self) -> None:
        tasks.limit_threads()
        self._executor = _Share()
        self._scheduler = Scheduler(self._executor, None, Searches())
        self._waiting: deque[Job] = deque()
        self._relays: dict[int, tuple[Relay, float]] = {}  # and when each last reported
        self._ended: dict[int, Any] = {}
        self._replicates, self._born = 0, time.monotonic()

    def work(self, orders: Orders) -> Report:
        """Until there is something to tell. Its batches go on while the driver listens."""
        scheduler, now = self._scheduler, time.monotonic()
        deadline = now + min(max(now - self._born, 1.0), REPORT_SECONDS)  # early news comes sooner
        self._executor.share_of_slots = orders.slots
        for number, (packed, relay) in orders.points.items():
            self._accept(number, packed, relay)
        while True:
            scheduler.fill(iter(self._next_job, None))
            starved = orders.more and not self._waiting and scheduler.wants_a_job
            if self._ended or starved or not scheduler.busy or time.monotonic() > deadline:
                return self._report()
            scheduler.collect()

    def _accept(self, number: int, packed: tasks.Packed, relay: Relay) -> None:
        self._relays[number] = relay, time.monotonic()
        try:
            procedure = tasks.unpack(packed)()
        except Exception as error:
            self._fail(number, error)
            return
        ends = partial(self._end, number), partial(self._fail, number)
        self._waiting.append(Job(procedure, relay, *ends))

    def _next_job(self) -> Job | None:
        return self._waiting.popleft() if self._waiting else None

    def _end(self, number: int, value: Any) -> None:
        self._ended[number] = value
        del self._relays[number]

    def _fail(self, number: int, error: Exception) -> None:
        """Another error might not survive the way back."""
        ours = isinstance(error, InputError | RunError)
        self._end(number, RunError(str(error) if ours else repr(error)))

    def _report(self) -> Report:
        now, entries = time.monotonic(), {}
        for number, (relay, reported) in self._relays.items():
            if now - reported > REPORT_SECONDS / 2:
                entries[number], self._relays[number] = relay.unsent(), (relay, now)
        snapshot = self._scheduler.snapshot()
        snapshot, self._replicates = (
            snapshot._replace(replicates=snapshot.replicates - self._replicates),
            snapshot.replicates,
        )
        ended, self._ended = self._ended, {}
        nodes, self._scheduler.batches_by_node = self._scheduler.batches_by_node, Counter()
        return Report(ended, entries, len(self._waiting), snapshot, nodes)
