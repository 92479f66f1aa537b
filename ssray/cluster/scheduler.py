"""Takes many runs through their steps side by side, in batches sized to the cluster."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

from ssray.base.interrupts import raise_if_interrupt
from ssray.cluster.executor import Done, Executor, Searches, Ticket
from ssray.cluster.work import Pace, Work
from ssray.results.batches import Request
from ssray.results.checkpoint import Checkpoint
from ssray.runs.procedure import Call, Consult, Order, Procedure, Simulate

_CPUS_A_JOB, _MOST_CPUS = 4, 500
_WORTH_A_NODE = 30.0  # seconds of work for each CPU; a new node takes about that long to join


@dataclass
class Job:
    procedure: Procedure[Any]
    checkpoint: Checkpoint
    finish: Callable[[Any], None]
    fail: Callable[[Exception], None]


class Snapshot(NamedTuple):
    doing: tuple[str, ...]  # one for each job that is simulating
    replicates: int
    finished: int
    seconds_left: float | None  # for the jobs that have started
    cpus: int
    estimate: tuple[int, ...] = ()  # the first job's


class Watcher(Protocol):
    def update(self, snapshot: Snapshot) -> None: ...


class _Active:
    """A job under way."""

    def __init__(self, job: Job, key: str) -> None:
        self.job, self.key = job, key
        self.work: Work | None = None
        self.rounds_told: dict[str, int] = {}
        self.experiment: Any = None
        self.variation: Any = None
        self.shared: Any = None
        self.pace = Pace()


class Scheduler:
    def __init__(
        self, executor: Executor, watcher: Watcher | None, searches: Searches | None = None
    ) -> None:
        """With `searches` it advises its own, and does not ask the executor's."""
        self._executor, self._watcher, self._searches = executor, watcher, searches
        self._active: list[_Active] = []
        self._flight: dict[Ticket, tuple[_Active, Request | Consult | Call]] = {}
        self._keys = map(str, itertools.count())
        self._replicates = self.finished = 0
        self.seconds_left: float | None = None
        self.batches_by_node: Counter[str] = Counter()

    def move_to(self, executor: Executor) -> None:
        """After a pause."""
        self._executor = executor
        for active in self._active:
            active.experiment = active.shared = None
            active.rounds_told.clear()

    def run(self, jobs: Iterable[Job], total: int = 1, pause: Callable[[], bool] = bool) -> None:
        """The `total` jobs are taken from the iterable only as there is room for them."""
        waiting = iter(jobs)
        while True:
            if not pause():
                self.fill(waiting)
            if not self._flight:
                return
            snapshot = self.snapshot()
            self.seconds_left = snapshot.seconds_left or self.seconds_left
            self._show(snapshot)
            self._executor.ask_for(usable_cpus(snapshot, total))
            self.collect()

    def _show(self, snapshot: Snapshot) -> None:
        """A watcher cancels the run by raising."""
        try:
            if self._watcher:
                self._watcher.update(snapshot)
        except Exception:
            self._executor.abandon()
            raise

    @property
    def busy(self) -> bool:
        return bool(self._flight)

    @property
    def wants_a_job(self) -> bool:
        return self._has_room and len(self._active) < self._executor.slots()

    @property
    def _has_room(self) -> bool:
        used = sum(not isinstance(step, Consult) for _, step in self._flight.values())
        return used < self._executor.slots()

    def collect(self) -> None:
        """What finishes within half a second."""
        for ticket in self._executor.wait(list(self._flight), timeout=0.5):
            active, step = self._flight.pop(ticket)
            if active in self._active:
                self._guard(active, self._collect, ticket, step)

    def fill(self, waiting: Iterator[Job]) -> None:
        slots = self._executor.slots()
        while self._has_room:
            ready = [active for active in self._active if active.work and active.work.pending]
            if ready:
                # With nothing else to run, the end of a round is spread over every CPU.
                self._guard(ready[0], self._submit, math.ceil(slots / len(self._active)))
            elif len(self._active) < slots and (job := next(waiting, None)) is not None:
                self._active.append(_Active(job, next(self._keys)))
                self._guard(self._active[-1], self._advance, None)
            else:
                return

    def _guard(self, active: _Active, action: Callable[..., None], *arguments: Any) -> None:
        try:
            action(active, *arguments)
        except Exception as error:
            raise_if_interrupt(error)
            self._retire(active)
            active.job.fail(error)

    def _submit(self, active: _Active, pieces: int) -> None:
        work = active.work
        assert work is not None
        if active.experiment is not work.step.experiment:
            active.experiment, active.pace = work.step.experiment, Pace()
            active.shared = self._executor.share(work.step.experiment)
        if active.variation is not work.step.variation:
            active.variation, active.pace = work.step.variation, Pace()
        request = work.take(active.pace, pieces)
        order = Order(request, work.step.quantities, work.step.variation)
        ticket = self._executor.simulate(active.shared, order)
        self._flight[ticket] = active, request

    def _collect(self, active: _Active, ticket: Ticket, asked: Request | Consult | Call) -> None:
        answer = self._executor.answer(ticket)
        if isinstance(asked, Request):
            self._add_batch(active, asked, answer)
        elif isinstance(asked, Consult) and answer is None:  # the actor was rebuilt
            active.rounds_told.clear()
            self._flight[self._executor.consult(*_news(active, asked))] = active, asked
        else:
            self._advance(active, answer)

    def _add_batch(self, active: _Active, request: Request, done: Done) -> None:
        assert active.work is not None
        active.pace.observe(request, done.seconds, done.warm)
        active.work.add(request, done.batch)
        active.job.checkpoint.add(active.work.step.stage, request, done.batch)
        self._replicates += request.stop - request.start
        self.batches_by_node[done.node] += 1
        if active.work.complete:
            self._advance(active, active.work.batches())

    def _advance(self, active: _Active, answer: Any) -> None:
        while True:
            active.work = None
            try:
                step = active.job.procedure.send(answer)
            except StopIteration as end:
                self._retire(active)
                active.job.finish(end.value)
                return
            if isinstance(step, Simulate):
                active.work = Work(step, active.job.checkpoint)
                if not active.work.complete:
                    return
                answer = active.work.batches()
            elif isinstance(step, Call):
                self._flight[self._executor.call(step.function, step.argument)] = active, step
                return
            elif self._searches:
                answer = self._searches.advise(*_news(active, step))
            else:
                self._flight[self._executor.consult(*_news(active, step))] = active, step
                return

    def _retire(self, active: _Active) -> None:
        if active in self._active:
            self._active.remove(active)
            self.finished += 1
            for stage in active.rounds_told:
                (self._searches or self._executor).forget(f"{active.key}/{stage}")

    def snapshot(self) -> Snapshot:
        working = [(active.work, active.pace) for active in self._active if active.work]
        times = [pace.seconds_for(work.rows_left) for work, pace in working]
        known = [seconds for seconds in times if seconds is not None]
        cpus = self._executor.cpus()
        return Snapshot(
            doing=tuple(work.step.doing for work, _ in working),
            replicates=self._replicates,
            finished=self.finished,
            seconds_left=sum(known) / cpus if known and cpus else None,
            cpus=cpus,
            estimate=working[0][0].step.estimate if working else (),
        )


def usable_cpus(snapshot: Snapshot, total: int) -> int:
    """What the jobs that are left could keep busy. docs/benchmarks.md has the estimates."""
    left, each = total - snapshot.finished, _CPUS_A_JOB
    if snapshot.seconds_left:
        work = snapshot.seconds_left * snapshot.cpus / len(snapshot.doing)
        each = max(each, int(work / _WORTH_A_NODE))
    return min(left * each, _MOST_CPUS)


def _news(active: _Active, step: Consult) -> tuple[str, Consult, int]:
    """The search's key, the rounds that it has not been told, and the number of the first."""
    told = active.rounds_told.get(step.stage, 0)
    active.rounds_told[step.stage] = len(step.rounds)
    return f"{active.key}/{step.stage}", replace(step, rounds=step.rounds[told:]), told
