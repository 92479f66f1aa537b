"""Choosing where work runs."""

import contextlib
import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ssray.base.errors import InputError, RunError
from ssray.base.sharing import Shared
from ssray.cluster.attach import attached_ray
from ssray.cluster.executor import Executor, InlineExecutor
from ssray.cluster.local import local_ray
from ssray.results.location import in_ray_job
from ssray.settings import checks
from ssray.settings.keys import TEXT, Group, choice, key, whole


@dataclass(frozen=True)
class Cluster(Group):
    prefix = "cluster"

    name: str | None = key(
        None,
        choice(("local", "attach", "inline")),
        "a private Ray, a running cluster, or no Ray",
        "attach if in one, else local",
        usual=True,
    )
    cpus: int | None = key(None, whole(1, 1_000_000), "how many CPUs to use", "all")
    address: str | None = key(None, TEXT, "attach: the head node's host:port", "RAY_ADDRESS")

    def __post_init__(self) -> None:
        super().__post_init__()
        # An address with a scheme is for `ray job submit`, and no cluster that this could join.
        usual = os.environ.get("RAY_ADDRESS", "").strip()
        at_hand = (
            self.address or in_ray_job() or (usual not in ("", "local") and "://" not in usual)
        )
        name = self.name or ("attach" if at_hand else "local")
        self.settle(name=name)
        if self.cpus is not None and name != "attach":
            checks.whole("cluster.cpus", self.cpus, 1, max(4 * (os.cpu_count() or 1), 8))
        if self.address is not None and name != "attach":
            raise InputError(
                f"cluster.address is for cluster=attach, not cluster={name}.", key="cluster.address"
            )


def make_cluster(value: Any) -> Cluster:
    if isinstance(value, Cluster):
        return value
    return Cluster.of(value if isinstance(value, Mapping) else {"name": value})


def ray_is_running() -> bool:
    """In this process. Another thread may be halfway through importing it."""
    is_initialized = getattr(sys.modules.get("ray"), "is_initialized", None)
    return bool(is_initialized and is_initialized())


_ray = Shared()


def ray_for(cluster: Cluster) -> contextlib.AbstractContextManager[None]:
    """The user's own Ray is left running. Ours lasts until no thread needs it."""

    def connected() -> contextlib.AbstractContextManager[None]:
        if ray_is_running():
            return contextlib.nullcontext()
        if cluster.name == "attach":
            return attached_ray(cluster.address)
        return local_ray(cluster.cpus)

    return contextlib.nullcontext() if cluster.name == "inline" else _ray.held(connected)


@contextlib.contextmanager
def executor_for(cluster: Cluster) -> Iterator[Executor]:
    if cluster.name == "inline":
        yield InlineExecutor()
        return
    with ray_for(cluster):
        if not ray_is_running():  # the next call would start one, with Ray's defaults
            raise RunError("Ray was shut down inside ssray.session(). Leave that session first.")
        from ssray.cluster.ray_executor import RayExecutor

        with contextlib.closing(RayExecutor(cluster.cpus)) as executor:
            yield executor
