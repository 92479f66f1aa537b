"""Where compiled kernels are kept.

Numba's own cache sits beside the source and misses a change in a function that a kernel calls
from another file. Ours is keyed by the content of all the kernels, so it also serves a read-only
install and the temporary copy of a checkout that a Ray job runs from.
"""

import hashlib
import sys
from functools import cache
from pathlib import Path

import numba

from ssray.base.cache import cache_directory


@cache
def kernel_cache() -> Path | None:
    root = cache_directory()
    if root is None:
        return None
    digest = hashlib.sha256(f"{numba.__version__} {sys.implementation.cache_tag}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return root / f"kernels-{digest.hexdigest()[:16]}"
