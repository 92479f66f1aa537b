"""Cutting a step into batches, and putting them together again."""

import math
from collections import deque

from ssray.results.batches import Batch, Request
from ssray.results.checkpoint import Checkpoint
from ssray.runs.procedure import Simulate

_BATCH_SECONDS = 0.5  # long against a task's cost, short against losing it
_SHORTEST_SECONDS = 0.03
_MOST_REPLICATES = 20_000


def _rows(request: Request) -> int:
    return request.n * request.size


class Pace:
    """The measured cost of a replicate, taken as proportional to n."""

    def __init__(self) -> None:
        self._seconds = self._rows = 0.0

    def observe(self, request: Request, seconds: float, warm: bool) -> None:
        if warm:  # recent batches count most
            self._seconds = 0.7 * self._seconds + seconds
            self._rows = 0.7 * self._rows + _rows(request)

    def seconds_for(self, rows: float) -> float | None:
        return rows * self._seconds / self._rows if self._rows else None

    def batch_size(self, n: int, rows_pending: int, pieces: int) -> int:
        each, everything = self.seconds_for(n), self.seconds_for(rows_pending)
        if not each or not everything:
            return 2
        seconds = min(_BATCH_SECONDS, max(everything / pieces, _SHORTEST_SECONDS))
        return min(math.ceil(seconds / each), _MOST_REPLICATES)


class Work:
    """One Simulate step. Whatever the checkpoint holds of it is not run again."""

    def __init__(self, step: Simulate, checkpoint: Checkpoint) -> None:
        self.step = step
        self.pending: deque[Request] = deque()
        self._parts: dict[Request, Batch] = {}
        for request in step.requests:
            position = request.start
            for saved, batch in checkpoint.take(step.stage, request, step.quantities):
                if saved.start >= position:
                    self._queue(Request(request.n, position, saved.start))
                    self._parts[saved], position = batch, saved.stop
            self._queue(Request(request.n, position, request.stop))
        self._rows_missing = sum(map(_rows, self.pending))

    def _queue(self, request: Request) -> None:
        if request.stop > request.start:
            self.pending.append(request)

    @property
    def complete(self) -> bool:
        return self._rows_missing == 0

    @property
    def rows_left(self) -> int:
        return self._rows_missing + self.step.rows_after

    def take(self, pace: Pace, pieces: int) -> Request:
        size = pace.batch_size(self.pending[0].n, sum(map(_rows, self.pending)), pieces)
        n, start, stop = self.pending.popleft()
        if stop - start > 1.2 * size:
            self.pending.appendleft(Request(n, start + size, stop))
            stop = start + size
        return Request(n, start, stop)

    def add(self, request: Request, batch: Batch) -> None:
        self._parts[request] = batch
        self._rows_missing -= _rows(request)

    def batches(self) -> list[Batch]:
        """One for each of the step's requests, in the order of the replicates."""
        return [
            Batch.joined([self._parts[part] for part in sorted(self._parts) if part.n == request.n])
            for request in self.step.requests
        ]
