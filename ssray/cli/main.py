"""The entry point: one message and an exit status for every way of ending."""

import atexit
import codecs
import contextlib
import gc
import io
import os
import sys
import traceback
from collections.abc import Sequence

from ssray.base import interrupts
from ssray.base.errors import InputError, RunError
from ssray.cli import resuming
from ssray.version import __version__

_YOUNG_OBJECTS = 50_000
_PLAIN_SIGNS = {
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "±": "+/-",
    "²": "^2",
    "×": "x",
    "–": "-",
    "λ": "lambda",
}


def _dispatch(arguments: list[str]) -> int:
    # With NumPy and SciPy, which an interrupt should not have to wait for.
    from ssray.api.keys import COMMANDS
    from ssray.cli.help import help_text
    from ssray.settings import checks

    if not arguments or arguments[0] in ("-h", "--help", "help"):
        print(help_text(next((word for word in arguments if word in COMMANDS), None)))
        return 0
    if arguments[0] in ("-V", "--version"):
        print(f"ssray {__version__}")
        return 0
    command = arguments[0]
    if command not in COMMANDS:
        raise InputError(
            f"{command} is not a command.{checks.nearest(command, COMMANDS)} "
            f"Start with one of: {', '.join(COMMANDS)}."
        )
    if {"-h", "--help"} & set(arguments):
        print(help_text(command, everything="all" in arguments))
        return 0

    from ssray.cli import commands  # with Hydra
    from ssray.cli.invocation import parse_invocation

    special = {
        "study": commands.study_command,
        "report": commands.report_command,
        "app": commands.app_command,
    }
    return special.get(command, commands.run_command)(parse_invocation(command, arguments[1:]))


def _in_plain_signs(error: UnicodeError) -> tuple[str | bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    if (plain := _PLAIN_SIGNS.get(error.object[error.start])) is None:
        error.end = error.start + 1
        return codecs.backslashreplace_errors(error)
    return plain, error.start + 1


def main(arguments: Sequence[str] | None = None) -> int:
    atexit.register(gc.freeze)  # or Python spends most of a second on garbage as it ends
    if arguments is None:  # the process is ours, and would sweep its imports again and again
        gc.set_threshold(_YOUNG_OBJECTS)
    codecs.register_error("ssray", _in_plain_signs)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a narrow locale must not cost the result
            stream.reconfigure(errors="ssray")
    try:
        words = list(sys.argv[1:] if arguments is None else arguments)
        advice = contextlib.nullcontext() if words[:1] == ["app"] else resuming.advice()
        with interrupts.promptly(), advice:
            return _dispatch(words)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return interrupts.STATUS
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, RunError, OSError, MemoryError) as error:
        if os.environ.get("SSRAY_DEBUG"):
            traceback.print_exc()
        print(f"Error: {str(error) or 'out of memory.'}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
