"""Telling someone who has interrupted a command how to go on."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path

from ssray.base import interrupts
from ssray.base.quoting import quoted

_folders: dict[Path, str] = {}  # the run's, and how to name it


def remember(path: Path, typed: str) -> None:
    _folders[path] = typed


def _advise() -> None:
    saved = [typed for path, typed in _folders.items() if path.exists()]
    if saved:
        print(f"To resume, repeat the command with {quoted(f'output={saved[0]}')}", file=sys.stderr)
    else:
        print("No work was saved yet. To resume, repeat the command as it is.", file=sys.stderr)


@contextlib.contextmanager
def advice() -> Iterator[None]:
    _folders.clear()
    try:
        with interrupts.last_act(_advise):
            yield
    except BaseException:
        if interrupts.requested() or isinstance(sys.exception(), KeyboardInterrupt):
            _advise()
        raise
