"""The decorators that compile a kernel and cache its machine code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from ssray.kernels.cache_folder import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "error_model": "numpy",
}
_KNOWN_INTERNALS = ((0, 61), (0, 68))  # the first and last versions of Numba that were tried


def _with_public_cache(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A first run is slower, and last digits can depend on what the process ran before."""
    folder, config = kernel_cache(), vars(numba.config)
    if folder is None:
        return numba.njit(**options)(function)
    usual, config["CACHE_DIR"] = config["CACHE_DIR"], str(folder / "public")
    try:
        return numba.njit(cache=True, **options)(function)
    finally:
        config["CACHE_DIR"] = usual


def kernel(function: Function) -> Function:
    """One whose name starts with an underscore can be called only from another kernel."""
    options, (first, last) = _OPTIONS | {"nogil": True}, _KNOWN_INTERNALS
    if first <= tuple(map(int, numba.__version__.split(".")[:2])) <= last:
        try:
            from ssray.kernels.compiled_once import compiled_once

            return cast(Function, compiled_once(function, options))
        except (ImportError, AttributeError, TypeError):
            pass
    return cast(Function, _with_public_cache(function, options))


def scalar(function: Function) -> Function:
    """A function of numbers that is merged into its caller, so the caller's loop vectorises."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))
