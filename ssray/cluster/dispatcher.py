"""The driver's part in a large sweep: handing points to actors, and writing what they hand back."""

import math
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import ray
from ray.exceptions import RayActorError, RayError

from ssray.base.interrupts import raise_if_interrupt
from ssray.cluster.memory import MemoryWatch, failure
from ssray.cluster.points import Point
from ssray.cluster.ray_executor import RayExecutor, explain
from ssray.cluster.scheduler import Snapshot, Watcher, usable_cpus
from ssray.cluster.sweep_actor import REPORT_SECONDS, Orders, Report, SweepActor

_CPUS_AN_ACTOR = 8
_LIVES = 10  # of a point, whose actors keep being lost


@dataclass(eq=False)
class _Actor:
    handle: Any
    numbers: set[int] = field(default_factory=set)  # of its points
    waiting: int = 0
    snapshot: Snapshot | None = None


class Dispatcher:
    def __init__(self, executor: RayExecutor, watcher: Watcher) -> None:
        self._executor, self._watcher, self._memory = executor, watcher, MemoryWatch(REPORT_SECONDS)
        self._actors: list[_Actor] = []
        self._calls: dict[Any, _Actor] = {}
        self._points: dict[int, Point] = {}
        self._orphans: deque[int] = deque()  # points whose actor was lost
        self._losses: Counter[int] = Counter()
        self._replicates = self._finished = 0
        self.batches_by_node: Counter[str] = Counter()

    def run(self, points: Iterator[Point], total: int) -> None:
        """The points are taken from the iterator only as there is room for them."""
        self._fresh, self._more = enumerate(points), True
        while True:
            self._hire(total - self._finished)
            for actor in self._actors:
                if actor not in self._calls.values():
                    self._order(actor)
            if not self._calls:
                return
            snapshot = self._snapshot()
            self._watcher.update(snapshot)
            self._executor.ask_for(usable_cpus(snapshot, total))
            before = self._replicates, self._finished
            for call in ray.wait(list(self._calls), timeout=REPORT_SECONDS)[0]:
                self._hear(self._calls.pop(call), call)
            self._memory.check(progressed=before != (self._replicates, self._finished))

    def _hire(self, left: int) -> None:
        by_cpus = max(math.ceil(self._executor.cpus() / _CPUS_AN_ACTOR), 2)
        while self._has_more and len(self._actors) < min(
            by_cpus, self._executor.slots(), left or 1
        ):
            kind: Any = SweepActor
            self._actors.append(_Actor(kind.remote()))

    @property
    def _has_more(self) -> bool:
        return self._more or bool(self._orphans)

    def _next_number(self) -> int | None:
        if self._orphans:
            return self._orphans.popleft()
        for number, point in self._fresh:
            self._points[number] = point
            return number
        self._more = False
        return None

    def _order(self, actor: _Actor) -> None:
        """It keeps one point in hand, so that it need not wait for the driver."""
        new: dict[int, Any] = {}
        while not (actor.waiting or new) and (number := self._next_number()) is not None:
            point = self._points[number]
            try:
                new[number] = self._executor.packed(point.begin), point.checkpoint.relay()
            except Exception as error:
                self._end(number, error)
        actor.numbers.update(new)
        if actor.numbers:
            sharing = sum(self._has_more or bool(one.numbers) for one in self._actors)
            orders = Orders(new, max(self._executor.slots() // sharing, 1), self._has_more)
            self._calls[actor.handle.work.remote(orders)] = actor

    def _hear(self, actor: _Actor, call: Any) -> None:
        try:
            report: Report = ray.get(call)
        except RayActorError as error:
            self._lose(actor, error)
            return
        except RayError as error:
            raise failure(explain(error)) from error
        actor.waiting, actor.snapshot = report.waiting, report.snapshot
        self._replicates += report.snapshot.replicates
        self.batches_by_node += report.batches_by_node
        for number, entries in report.entries.items():
            self._points[number].checkpoint.append(entries)
        for number, value in report.ended.items():
            actor.numbers.remove(number)
            self._end(number, value)

    def _lose(self, actor: _Actor, error: RayError) -> None:
        self._actors.remove(actor)
        self._losses.update(actor.numbers)
        for number in sorted(actor.numbers):
            if self._losses[number] < _LIVES:
                self._orphans.append(number)
            else:
                self._end(number, failure(explain(error)))

    def _end(self, number: int, value: Any) -> None:
        point = self._points.pop(number)
        self._finished += 1
        try:
            if isinstance(value, Exception):
                raise value
            point.finish(value)
        except Exception as error:
            raise_if_interrupt(error)
            point.fail(error)

    def _snapshot(self) -> Snapshot:
        parts = [actor.snapshot for actor in self._actors if actor.snapshot and actor.numbers]
        work, cpus = sum(part.seconds_left or 0.0 for part in parts), self._executor.cpus()
        return Snapshot(
            doing=tuple(doing for part in parts for doing in part.doing) or ("getting ready",),
            replicates=self._replicates,
            finished=self._finished,
            seconds_left=work / cpus if work and cpus else None,
            cpus=cpus,
        )
