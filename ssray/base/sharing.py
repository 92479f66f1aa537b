"""State of the whole process, which several threads may need at once."""

import contextlib
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

Context = contextlib.AbstractContextManager[Any]


class Shared:
    """One context for all the threads that want it. The first enters it, and the last leaves it."""

    def __init__(self) -> None:
        self._lock, self._users, self._entered = threading.RLock(), 0, contextlib.ExitStack()

    @contextlib.contextmanager
    def held(self, make: Callable[[], Context]) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._entered.enter_context(make())
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._entered.close()


_filters = Shared()


def without_warnings() -> Context:
    """Two threads with a `catch_warnings` each would leave one's filters behind."""
    return _filters.held(lambda: warnings.catch_warnings(action="ignore"))
