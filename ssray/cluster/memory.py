"""Noticing that Ray is killing workers for want of memory. It retries them for ever."""

import sys
import time

from ssray.base.errors import RunError
from ssray.cluster import local, taming

OUT_OF_MEMORY = (
    "There is too little free memory for Ray's workers. Close other programs, lower cluster.cpus, "
    "or use cluster=inline, which needs the least."
)
_LOOK_AFTER, _STOP_AFTER = 3.0, 15.0  # seconds with nothing finished
_ENOUGH_KILLS = 2
_SIGNS = (
    "killed due to memory pressure",
    "running low on memory",
    "due to oom",
    "Selected to kill",
)


def failure(message: str) -> RunError:
    return RunError(
        (OUT_OF_MEMORY if _kills() else message)
        + "".join(ours.keep_logs() for ours in local.running)
    )


def _kills() -> int:
    kills = sum(
        count for gist, count in dict(taming.heard).items() if any(s in gist for s in _SIGNS)
    )
    for ours in local.running:
        if ours.logs and (log := ours.logs / "raylet.out").exists():
            kills += sum(map(log.read_text(errors="replace").count, _SIGNS))
    return kills


class MemoryWatch:
    def __init__(self, delay: float = 0.0) -> None:
        """Progress may be heard of `delay` seconds late."""
        self._delay = delay
        self._progressed = self._looked = time.monotonic()
        self._explained = 0  # kills that the run has outlived
        self._seen, self._told = 0, False

    def check(self, progressed: bool) -> None:
        now = time.monotonic()
        if progressed:
            self._progressed, self._explained = now, self._seen
        stalled = now - self._progressed - self._delay
        if min(stalled, now - self._looked) < _LOOK_AFTER:
            return
        self._looked, self._seen = now, _kills()
        if self._seen and not self._told:
            self._told = True
            print("Memory is short, and Ray is stopping workers to free some.", file=sys.stderr)
        if self._seen - self._explained >= _ENOUGH_KILLS and stalled > _STOP_AFTER:
            raise failure(OUT_OF_MEMORY)
