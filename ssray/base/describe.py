"""Names for the Python objects that a config cannot hold, such as models and functions."""

import hashlib
import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np


def describe(thing: Any) -> str:
    """A name for a Python object, which changes when its settings or its code do."""
    if isinstance(thing, str):
        return str(thing)
    if hasattr(thing, "get_params"):
        name, detail = type(thing).__name__, _detail(thing.get_params())
    else:
        name, detail = getattr(thing, "__name__", type(thing).__name__), _detail(thing)
    return f"<{name} {hashlib.sha256(detail.encode()).hexdigest()[:10]}>"


def _detail(thing: Any, depth: int = 0) -> str:
    """Like repr, but whole and with no memory addresses."""
    if depth > 6 or inspect.ismodule(thing) or isinstance(thing, type):
        return getattr(thing, "__name__", "")
    if isinstance(thing, np.ndarray):
        return repr(thing.tolist())
    if isinstance(thing, Mapping):
        parts: Any = sorted(thing.items(), key=lambda item: str(item[0]))
    elif isinstance(thing, list | tuple):
        parts = thing
    elif inspect.iscode(thing):
        parts = (thing.co_code, thing.co_consts, thing.co_names)
    elif inspect.isfunction(thing):
        captured = inspect.getclosurevars(thing)
        parts = (thing.__code__, thing.__defaults__, captured.nonlocals, captured.globals)
    elif hasattr(thing, "func"):  # functools.partial
        parts = (thing.func, thing.args, thing.keywords)
    elif " at 0x" in repr(thing):
        parts = (type(thing), getattr(thing, "__dict__", None))
    else:
        return repr(thing)
    return "(" + ",".join(_detail(part, depth + 1) for part in parts) + ")"


class Described(str):
    """What a saved result has in place of a function."""

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"only the name of {self} was saved")
