"""Names for the Python objects that a config cannot hold, such as models and functions.

A name goes into a run's fingerprint, so it has to change with anything that could change a result:
code, settings, data and what a model has learnt. It is the same in another process, so that a run
can resume. The text for plain functions, arrays and unfitted models is part of released
fingerprints.
"""

import contextlib
import hashlib
import inspect
import sys
import sysconfig
import uuid
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, np.generic, np.dtype, np.ufunc)
_LISTED_CELLS = 1_000_000
_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


def describe(thing: Any) -> str:
    """A name for a Python object, which changes when its settings, code or data do."""
    if isinstance(thing, str):
        return str(thing)
    contents = _Contents()
    try:
        detail = contents.of_model(thing) if _is_model(thing) else contents.of(thing)
    except RecursionError:
        detail = _like_no_other()
    name = type(thing).__name__ if _is_model(thing) else getattr(thing, "__name__", None)
    return f"<{name or type(thing).__name__} {hashlib.sha256(detail.encode()).hexdigest()[:10]}>"


def _like_no_other() -> str:
    """For what cannot be looked into. Its run will not resume, and will never be stale."""
    return uuid.uuid4().hex


def _is_model(thing: Any) -> bool:
    return not isinstance(thing, type) and hasattr(type(thing), "get_params")


def _is_installed(thing: Any) -> bool:
    """Whether a module, class or function is a library's, and so is known by its name."""
    name = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
    module = sys.modules.get(name or "")
    if module is None or name == "__main__" or "<locals>" in getattr(thing, "__qualname__", ""):
        return False
    path = getattr(module, "__file__", None) or _INSTALLED[0]
    return path.startswith(_INSTALLED) or "site-packages" in path or "dist-packages" in path


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names_in(inner)


def _learnt(model: Any) -> dict[str, Any]:
    """Its attributes other than its settings."""
    settings = model.get_params()
    return {
        name: value
        for name, value in getattr(model, "__dict__", {}).items()
        if name not in settings and (name.endswith("_") or not _is_installed(type(model)))
    }


def _shown_whole(thing: Any) -> bool:
    """Whether repr leaves nothing out."""
    if _is_model(thing):
        unfitted = _is_installed(type(thing)) and not _learnt(thing) and "..." not in repr(thing)
        return unfitted and all(map(_shown_whole, thing.get_params().values()))
    if isinstance(thing, list | tuple):
        return all(map(_shown_whole, thing))
    return isinstance(thing, _PLAIN) or (isinstance(thing, type) and _is_installed(thing))


class _Contents:
    """Like repr, but whole and with no memory addresses."""

    def __init__(self) -> None:
        self._seen: dict[int, tuple[Any, str]] = {}  # the object is kept, so that its id is too

    def of(self, thing: Any) -> str:
        if isinstance(thing, _PLAIN):
            return repr(thing)
        if id(thing) not in self._seen:
            self._seen[id(thing)] = thing, "itself"
            self._seen[id(thing)] = thing, self._text(thing)
        return self._seen[id(thing)][1]

    def of_model(self, model: Any) -> str:
        """Its settings; and its whole state if it is fitted or its class is the user's."""
        settings = self.of(model.get_params())
        if _is_installed(type(model)) and not _learnt(model):
            return settings
        return settings + self._joined(type(model), getattr(model, "__dict__", None))

    def _joined(self, *parts: Any) -> str:
        return "(" + ",".join(map(self.of, parts)) + ")"

    def _text(self, thing: Any) -> str:
        if isinstance(thing, ModuleType):
            return thing.__name__
        if isinstance(thing, type):
            return self._class(thing)
        if isinstance(thing, FunctionType):
            return self._function(thing)
        if isinstance(thing, CodeType):
            return self._joined(thing.co_code, thing.co_consts, thing.co_names)
        if isinstance(thing, np.ndarray):
            return self._array(thing)
        if isinstance(thing, Mapping):
            return self._joined(*sorted(thing.items(), key=lambda item: str(item[0])))
        if isinstance(thing, list | tuple):
            return self._joined(*thing)
        if isinstance(thing, set | frozenset):
            return "{" + ",".join(sorted(map(self.of, thing))) + "}"
        if isinstance(thing, np.random.Generator | np.random.RandomState):
            return self._joined(type(thing), None)  # its state moves with every draw
        if _is_model(thing):
            return (
                repr(thing) if _shown_whole(thing) else self.of(type(thing)) + self.of_model(thing)
            )
        if (pandas := sys.modules.get("pandas")) and isinstance(
            thing, pandas.DataFrame | pandas.Series
        ):
            frame = pandas.DataFrame(thing)  # its own state holds caches, and a layout that moves
            columns = ((name, repr(cells.dtype), cells.to_numpy()) for name, cells in frame.items())
            return self._joined(frame.index.to_numpy(), *columns)
        return self._object(thing)

    def _array(self, array: np.ndarray) -> str:
        if array.dtype.hasobject:
            return self.of(array.tolist())
        if array.size <= _LISTED_CELLS:
            return repr(array.tolist())
        return f"{array.dtype} {array.shape} {hashlib.sha256(array.tobytes()).hexdigest()}"

    def _class(self, kind: type) -> str:
        if _is_installed(kind):
            return kind.__name__
        members = {
            name: getattr(value, "__func__", None) or getattr(value, "fget", value)
            for name, value in vars(kind).items()
            if inspect.isfunction(value) or not name.startswith(("__", "_abc_"))
            if not inspect.ismemberdescriptor(value)
        }
        return kind.__name__ + self._joined(kind.__bases__, members)

    def _function(self, function: FunctionType) -> str:
        if _is_installed(function):
            return f"{function.__module__}.{function.__qualname__}"
        code, names = function.__code__, set(_names_in(function.__code__))
        enclosed = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # it has no value yet
                enclosed[name] = cell.cell_contents
        used = {name: value for name, value in function.__globals__.items() if name in names}
        more = dict(function.__kwdefaults__ or {})
        for module in filter(inspect.ismodule, [*enclosed.values(), *used.values()]):
            if not _is_installed(module):
                more |= {f"{module.__name__}.{k}": v for k, v in vars(module).items() if k in names}
        return self._joined(code, function.__defaults__, enclosed, used, *([more] if more else []))

    def _object(self, thing: Any) -> str:
        if inspect.ismethod(thing):
            return self._joined(thing.__func__, thing.__self__)
        if all(hasattr(thing, name) for name in ("func", "args", "keywords")):
            return self._joined(thing.func, thing.args, thing.keywords)
        try:  # whatever pickle would keep
            recipe = thing.__reduce_ex__(4)
        except Exception:
            return _like_no_other()
        if isinstance(recipe, str):  # known by name, as a built-in function is
            return self._joined(recipe, getattr(thing, "__wrapped__", None))
        parts = (list(part) if isinstance(part, Iterator) else part for part in recipe)
        return self._joined(type(thing), *parts)


class Described(str):
    """What a saved result has in place of a function."""

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"only the name of {self} was saved")
