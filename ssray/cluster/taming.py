"""Keeping the driver's signals, hooks and standard output its own, whatever Ray would take over."""

import contextlib
import faulthandler
import logging
import os
import random
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ssray.cluster.environment import environment

heard: Counter[str] = Counter()  # what Ray has said of its cluster


@contextlib.contextmanager
def replaced(owner: Any, **values: Any) -> Iterator[None]:
    """Those that it has. They are Ray's private names, which another version may lack."""
    before = {name: getattr(owner, name) for name in values if hasattr(owner, name)}
    for name in before:
        setattr(owner, name, values[name])
    try:
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


def _relay(data: dict[str, Any], ignore_prefix: bool = False) -> None:
    for message in filter(str.strip, data["lines"]):
        gist = message.strip().splitlines()[0].partition(". ")[0]
        heard[gist] += 1
        if heard[gist] == 1:
            print(f"Ray: {gist[:200]}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def hooks_kept() -> Iterator[None]:
    """Around importing or starting Ray, which also sends `breakpoint()` to its own debugger."""
    variables = {name: os.environ.get(name) for name in ("PYTHONBREAKPOINT", "RAY_CLIENT_MODE")}
    dumps_faults, stream = faulthandler.is_enabled(), random.getstate()
    with environment(variables), replaced(sys, excepthook=sys.excepthook):
        try:
            yield
        finally:
            random.setstate(stream)  # Ray draws its ports from it
            if not dumps_faults:
                faulthandler.disable()


def import_ray() -> None:
    with hooks_kept():
        import ray  # noqa: F401


@contextlib.contextmanager
def tamed() -> Iterator[None]:
    """Ray would take over SIGTERM, and print a lost worker's news among the results."""
    import_ray()
    from ray._private import ray_constants, utils, worker

    heard.clear()
    logger = logging.getLogger("ray")
    with (
        replaced(utils, set_sigterm_handler=lambda _: None),
        # Its crash handler answers SIGTERM with a stack trace, and aborts 3 s later.
        replaced(ray_constants, RAY_DISABLE_FAILURE_SIGNAL_HANDLER=True),
        replaced(worker, print_to_stdstream=_relay),
        contextlib.ExitStack() as stack,
    ):
        stack.callback(logger.setLevel, logger.level)
        yield
