"""Letting a batch stop between replicates, once nobody wants its result."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

_is_unwanted: ContextVar[Callable[[], bool]] = ContextVar("is_unwanted", default=bool)


class Unwanted(Exception):
    pass


@contextlib.contextmanager
def stopping_when(is_unwanted: Callable[[], bool]) -> Iterator[None]:
    """For the work of this thread."""
    earlier = _is_unwanted.set(is_unwanted)
    try:
        yield
    finally:
        _is_unwanted.reset(earlier)


def stop_if_unwanted() -> None:
    if _is_unwanted.get()():
        raise Unwanted
