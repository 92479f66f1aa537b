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


@dataclass(frozen=True)
class Cluster:
    name: str | None = None  # None: attach where a cluster is at hand, and otherwise local
    cpus: int | None = None
    address: str | None = None

    def __post_init__(self) -> None:
        # An address with a scheme is for `ray job submit`, and no cluster that this could join.
        usual = os.environ.get("RAY_ADDRESS", "").strip()
        at_hand = (
            self.address or in_ray_job() or (usual not in ("", "local") and "://" not in usual)
        )
        name = ("attach" if at_hand else "local") if self.name is None else self.name
        checks.settle(self, name=checks.choice("cluster", name, ("local", "attach", "inline")))
        if self.cpus is not None:
            most = 1_000_000 if name == "attach" else max(4 * (os.cpu_count() or 1), 8)
            checks.settle(self, cpus=checks.whole("cluster.cpus", self.cpus, 1, most))
        if self.address is not None and name != "attach":
            raise InputError(f"cluster.address is for cluster=attach, not cluster={name}.")


def make_cluster(value: Any) -> Cluster:
    if isinstance(value, Cluster):
        return value
    return checks.build(
        Cluster, "cluster", value if isinstance(value, Mapping) else {"name": value}
    )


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
