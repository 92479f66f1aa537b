"""Progress on standard error: one live line on a terminal, and plain lines anywhere else."""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

from ssray.cluster.scheduler import Snapshot

_FIRST_GAP, _LONGEST_GAP = 2.0, 60.0  # seconds between plain lines; the gap grows
_COMPILING_AFTER, _LONG = 3.0, 120.0
_SHORTER = (
    "To shorten it, press Ctrl-C and give a search a `precision` twice as wide, for about a "
    "quarter of the time, or other commands fewer `replicates`. More CPUs help too."
)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class Progress:
    def __init__(self, shown: bool | Callable[[dict[str, Any]], object] = True) -> None:
        self._listener = shown if callable(shown) else None
        self._shown, self._line = bool(shown) and not self._listener, ""
        self._live: Any = None
        self.begin(1)

    def begin(self, total: int) -> None:
        """Start on a run, or on a sweep of `total` points."""
        self._total, self._started, self._warned = total, 0.0, False
        self._step, self._before = "", 0
        self._printed, self._gap, self._doing, self._timed = 0.0, _FIRST_GAP, "", False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *details: object) -> None:
        self.clear()

    def clear(self) -> None:
        """Take the live line away."""
        if self._live is not None:
            self._live.stop()
            self._live = None

    def say(self, message: str) -> None:
        """A line that stays."""
        if self._live is not None:
            self._live.console.print(
                message, markup=False, highlight=False, emoji=False, soft_wrap=True
            )
        elif self._shown:
            print(message, file=sys.stderr, flush=True)

    def warn(self, message: str) -> None:
        """For what a caller who shows no progress still has to learn."""
        if self._shown:
            self.say(message)
        else:
            warnings.warn(message, stacklevel=2)

    def stage(self, doing: str) -> bool:
        """Show it on a terminal. False if there is none."""
        if not (self._shown and sys.stderr.isatty()):
            return False
        from rich.console import Console
        from rich.text import Text

        text = Text(doing, no_wrap=True, overflow="ellipsis")
        if self._live is None:
            self._live = Console(stderr=True).status(text, refresh_per_second=5)
            self._live.start()
        self._live.update(text)
        return True

    def update(self, snapshot: Snapshot) -> None:
        if self._listener and snapshot.doing:
            estimate, *interval = snapshot.estimate or (None,)
            state = {"doing": snapshot.doing[0], "estimate": estimate, "interval": interval or None}
            self._listener(
                state | {"replicates": snapshot.replicates, "seconds_left": snapshot.seconds_left}
            )
        if not self._shown or not snapshot.doing:
            return
        now = time.monotonic()
        self._started = self._started or now
        doing, left = snapshot.doing[0], snapshot.seconds_left
        if self._total > 1:
            doing = f"{snapshot.finished} of {self._total} points done"
            if snapshot.finished:
                left = (now - self._started) * (self._total / snapshot.finished - 1.0)
            elif left is not None:
                left *= self._total / len(snapshot.doing)
        if self._total == 1 and doing != self._step:
            self._step, self._before = doing, snapshot.replicates
        if snapshot.replicates - self._before < 8:  # too few to time: the first may have compiled
            left = None
        if (left or 0.0) > _LONG and not self._warned:
            self.say(f"This will take about {duration(left or 0.0)}. {_SHORTER}")
            self._warned = True
        parts = [doing, f"{snapshot.replicates:,} replicates" if snapshot.replicates else ""]
        parts.append("" if left is None else f"about {duration(left)} left")
        if not snapshot.replicates and snapshot.cpus and now - self._started > _COMPILING_AFTER:
            parts.append("getting ready (the first run of a method compiles it)")
        parts.append("" if snapshot.cpus else "waiting for the cluster to have a CPU")
        line = ", ".join(filter(None, parts))
        if self.stage(line):
            return
        new_round = self._total == 1 and doing != self._doing
        first_estimate = not self._timed and (left or 0.0) > 10.0
        if new_round or first_estimate or now - self._printed >= self._gap:
            if line != self._line:
                self.say(line)
            self._line = line
            self._gap = self._gap if new_round else min(2.0 * self._gap, _LONGEST_GAP)
            self._printed, self._doing = now, doing
            self._timed = self._timed or first_estimate
