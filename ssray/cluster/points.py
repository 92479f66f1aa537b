"""A sweep's points, as they are handed to whoever takes them through their steps."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ssray.cluster.scheduler import Job
from ssray.results.checkpoint import Checkpoint
from ssray.runs.procedure import Procedure


@dataclass
class Point:
    """A job that has not begun, and so can still be sent to another process."""

    begin: Callable[[], Procedure[Any]]
    checkpoint: Checkpoint
    finish: Callable[[Any], None]
    fail: Callable[[Exception], None]

    def job(self) -> Job:
        return Job(self.begin(), self.checkpoint, self.finish, self.fail)
