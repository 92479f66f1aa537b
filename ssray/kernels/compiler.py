"""The decorators that compile a kernel and cache its machine code.

Numba's own cache sits beside the source and misses a change in a function that a kernel calls
from another file. Ours is keyed by the content of all the kernels, so it also serves a read-only
install and the temporary copy of a checkout that a Ray job runs from.
"""

import contextlib
import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from llvmlite.binding import Linkage
from numba.core import caching
from numba.core.compiler import Compiler

from ssray.base.cache import cache_directory

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


@cache
def kernel_cache() -> Path | None:
    root = cache_directory()
    if root is None:
        return None
    digest = hashlib.sha256(f"{numba.__version__} {sys.implementation.cache_tag}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return root / f"kernels-{digest.hexdigest()[:16]}"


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
    _locator_classes: Any = [_Locator]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged entry costs a compilation, not the run
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        # Workers compile side by side, and Numba's index is not safe against that.
        with contextlib.suppress(OSError), FileLock(Path(self.cache_path) / "lock", timeout=30):
            super().save_overload(sig, data)


class _SelfContained(Compiler):
    """Gives a kernel private copies of the kernels that it calls.

    Each caller optimises its copies again, which reorders their sums. Numba would let all callers
    share whichever copy a process loaded first, and last digits would depend on what it ran before.
    """

    def define_pipelines(self) -> Any:
        state: Any = self.state
        library = state.library = state.targetctx.codegen().create_library(
            state.func_id.func_qualname
        )
        library.enable_object_caching()
        optimise = library._optimize_final_module

        def make_private_and_optimise() -> None:
            for function in library._final_module.functions:
                if function.linkage == Linkage.linkonce_odr and "ssray" in function.name:
                    function.linkage = Linkage.internal
            optimise()

        library._optimize_final_module = make_private_and_optimise
        return super().define_pipelines()


def kernel(function: Function) -> Function:
    dispatcher: Any = numba.njit(pipeline_class=_SelfContained, nogil=True, **_OPTIONS)(function)
    if kernel_cache() is not None and dispatcher is not function:
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def scalar(function: Function) -> Function:
    """A function of numbers that is merged into its caller, so the caller's loop vectorises."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))
