"""Compiling each kernel once, in one process. This extends classes that Numba keeps private."""

import contextlib
import gc
import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core import caching
from numba.core.compiler import Compiler
from numba.core.types import unliteral

from ssray.kernels.cache_folder import kernel_cache

_LONGEST_WAIT = 120.0  # seconds


class _Locator(caching._CacheLocator):
    def __init__(self, py_file: str) -> None:
        self._py_file = py_file

    def get_cache_path(self) -> str:
        return str(kernel_cache())

    def get_source_stamp(self) -> int:
        return 0  # the folder's name already identifies the source

    def get_disambiguator(self) -> str:
        return "0"

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        return cls(py_file)


class _Storage(caching.CompileResultCacheImpl):
    """An entry names the kernels that it calls, which have to be loaded before it."""

    _locator_classes: Any = [_Locator]  # noqa: RUF012

    def reduce(self, cres: Any) -> Any:
        return cres.library.kernel, cres.library.callees, super().reduce(cres)

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        own, callees, code = payload
        for module, name, arguments in callees:
            getattr(importlib.import_module(module), name).compile(arguments)
        result = super().rebuild(target_context, code)
        result.library.kernel = own
        return result


class _Cache(caching.FunctionCache):
    """One process compiles a kernel, and the others wait for it."""

    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = f"{function.__module__}.{function.__name__}.lock"
        self.lock = FileLock(Path(self.cache_path) / name, timeout=_LONGEST_WAIT)

    def _load(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged entry costs a compilation, not the run
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if (found := self._load(sig, target_context)) is not None:
            return found
        with contextlib.suppress(OSError, NotImplementedError):  # a file system with no locks
            self.lock.acquire()
        return self._load(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        if self.lock.is_locked:  # Numba's index is not safe against two writers
            with contextlib.suppress(OSError):
                super().save_overload(sig, data)


class _CompiledOnce(Compiler):
    """A kernel calls other kernels by name.

    Numba would copy them in and optimise them again for each caller. That takes most of a first
    run, and reorders their sums, so that last digits would depend on which copy was loaded first.
    """

    def define_pipelines(self) -> Any:
        state: Any = self.state
        identity = state.func_id
        identity.unique_id, identity.unique_name = (
            0,
            f"{identity.func_qualname}$0",
        )  # in any process
        library = state.library = state.targetctx.codegen().create_library(identity.func_qualname)
        library.enable_object_caching()
        library.kernel, library.callees = (identity.modname, identity.func_name, state.args), []
        copy_in = library.add_linking_library

        def link(other: Any) -> None:
            if not hasattr(other, "kernel"):
                copy_in(other)
            elif other.kernel not in library.callees:
                library.callees.append(other.kernel)

        library.add_linking_library = link
        return super().define_pipelines()


def compiled_once(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    private = function.__name__.startswith("_")
    options = options | {"no_cfunc_wrapper": True, "no_cpython_wrapper": private}
    dispatcher: Any = numba.njit(pipeline_class=_CompiledOnce, **options)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT
        return function
    template, compile_for = dispatcher.get_call_template, dispatcher.compile
    # Each constant argument would otherwise get a copy of its own.
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)

    def compile_and_unlock(signature: Any) -> Any:
        collecting = gc.isenabled()
        gc.disable()  # it would take a fifth of the time
        try:
            return compile_for(signature)
        finally:
            if collecting:
                gc.enable()
            dispatcher._cache.lock.release(force=True)

    if kernel_cache() is not None:
        dispatcher._cache, dispatcher.compile = _Cache(function), compile_and_unlock
    return dispatcher
