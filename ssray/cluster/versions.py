"""Which versions of Ray will do for what."""

import platform
from importlib.metadata import version

from ssray.base.errors import InputError

TRACED = "2.61"  # what it contacts is known, and a test holds it to loopback


def _minor(number: str) -> list[str]:
    return number.split(".")[:2]


def require_traced() -> None:
    if _minor(installed := version("ray")) != _minor(TRACED):
        raise InputError(
            f"Ray {installed} is installed, and ssray starts a Ray of its own only with {TRACED}, "
            "which is known to contact nothing outside this machine. Use cluster=inline, which "
            f"needs no Ray, or run: pip install 'ray=={TRACED}.*'"
        )


def require_same(address: str, ray_there: str, python_there: str) -> None:
    ray_here, python_here = version("ray"), platform.python_version()
    if ray_there != ray_here or _minor(python_there) != _minor(python_here):
        raise InputError(
            f"The cluster at {address} runs Ray {ray_there} on Python {python_there}, and this is "
            f"Ray {ray_here} on Python {python_here}. Ray needs them to be the same. Install the "
            "cluster's versions here, or use `ray job submit`, as docs/clusters.md shows."
        )
