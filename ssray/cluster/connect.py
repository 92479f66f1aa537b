"""Choosing where work runs."""

import contextlib
import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ssray.base.errors import InputError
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
            raise InputError(f"cluster.address is for cluster=attach, not cluster={name}.")


def make_cluster(value: Any) -> Cluster:
    if isinstance(value, Cluster):
        return value
    return Cluster.of(value if isinstance(value, Mapping) else {"name": value})


def ray_for(cluster: Cluster) -> contextlib.AbstractContextManager[None]:
    """A Ray that is already running in this process is used, and left running."""
    if cluster.name == "inline" or ("ray" in sys.modules and sys.modules["ray"].is_initialized()):
        return contextlib.nullcontext()
    return attached_ray(cluster.address) if cluster.name == "attach" else local_ray(cluster.cpus)


@contextlib.contextmanager
def executor_for(cluster: Cluster) -> Iterator[Executor]:
    if cluster.name == "inline":
        yield InlineExecutor()
        return
    with ray_for(cluster):
        from ssray.cluster.ray_executor import RayExecutor

        with contextlib.closing(RayExecutor(cluster.cpus)) as executor:
            yield executor
