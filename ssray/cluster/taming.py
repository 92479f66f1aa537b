"""Keeping the driver's signals and standard output our own. These reach into Ray 2.61."""

import contextlib
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

heard: Counter[str] = Counter()  # what Ray has said of its cluster


@contextlib.contextmanager
def replaced(owner: Any, **values: Any) -> Iterator[None]:
    before = {name: getattr(owner, name) for name in values}
    for name, value in values.items():
        setattr(owner, name, value)
    try:
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


def _relay(data: dict[str, Any], ignore_prefix: bool) -> None:
    for message in filter(str.strip, data["lines"]):
        gist = message.strip().splitlines()[0].partition(". ")[0]
        heard[gist] += 1
        if heard[gist] == 1:
            print(f"Ray: {gist[:200]}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def tamed() -> Iterator[None]:
    """Ray would take over SIGTERM, and print a lost worker's news among the results."""
    from ray._private import ray_constants, utils, worker

    heard.clear()
    with (
        replaced(utils, set_sigterm_handler=lambda _: None),
        # Its crash handler answers SIGTERM with a stack trace, and aborts 3 s later.
        replaced(ray_constants, RAY_DISABLE_FAILURE_SIGNAL_HANDLER=True),
        replaced(worker, print_to_stdstream=_relay),
    ):
        yield
