"""Runs a scheduler's work on the Ray that this process is connected to."""

import contextlib
import time
import uuid
import weakref
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import ray
from ray.exceptions import OutOfMemoryError, RayError, RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from ssray.base.errors import InputError, RunError
from ssray.cluster import local, tasks
from ssray.cluster.executor import Ticket
from ssray.cluster.memory import OUT_OF_MEMORY, MemoryWatch, failure
from ssray.runs.procedure import Consult, Experiment, Order

_RECOUNT_SECONDS, _WARM_UP_SECONDS = 1.0, 5.0
_MOST_SLOTS = 4096


class RayExecutor:
    def __init__(self, most_cpus: int | None = None) -> None:
        self._most_cpus = most_cpus
        self._cpus, self._counted = 0, -_RECOUNT_SECONDS
        self._actor: Any = None
        self._stored: dict[int, Any] = {}  # by the id of a live array
        self._asked_for = 0
        self._memory = MemoryWatch()
        self._flag = tasks.StopFlag(uuid.uuid4().hex)

    def cpus(self) -> int:
        """Counted again and again, because nodes come and go."""
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            self._cpus, self._counted = int(ray.cluster_resources().get("CPU", 0)), time.monotonic()
        return min(self._cpus, self._most_cpus or self._cpus)

    def slots(self) -> int:
        cpus = max(self.cpus(), 1)
        # A second batch queued for each CPU hides the round trip, unless it would pass a cap.
        return cpus if cpus < self._cpus else min(2 * cpus, _MOST_SLOTS)

    def ask_for(self, cpus: int) -> None:
        """The autoscaler otherwise sees two batches a CPU, and only doubles at each step."""
        cpus = min(cpus, self._most_cpus or cpus)
        if not local.running and not 0.8 * self._asked_for <= cpus <= 1.25 * self._asked_for:
            from ray.autoscaler.sdk import request_resources

            self._asked_for = cpus
            with contextlib.suppress(Exception):  # a cluster that cannot grow may refuse
                request_resources(num_cpus=cpus)

    def warm_up(self, needless: Callable[[], bool]) -> None:
        if needless():
            return
        deadline = time.monotonic() + _WARM_UP_SECONDS
        self._search_actor()
        tickets: list[Any] = [self.call(tasks.load_kernels) for _ in range(self.cpus())]
        while tickets and not needless() and time.monotonic() < deadline:
            tickets = ray.wait(tickets, num_returns=len(tickets), timeout=0.02)[1]

    def share(self, experiment: Experiment) -> Any:
        packed = self.packed(experiment)
        return ray.put(packed) if len(packed.pickled) > 20_000 else packed

    def packed(self, thing: Any) -> tasks.Packed:
        return tasks.pack(thing, self._store)

    def _store(self, array: np.ndarray) -> Any:
        """Once, however many points of a sweep use it."""
        if id(array) not in self._stored:
            self._stored[id(array)] = ray.put(array)
            weakref.finalize(array, self._stored.pop, id(array), None)
        return self._stored[id(array)]

    def simulate(self, shared: Any, order: Order) -> Ticket:
        return tasks.run_batch.remote(shared, order, self._flag)

    def abandon(self) -> None:
        self._flag.set()

    def _search_actor(self) -> Any:
        if self._actor is None:
            # Beside the driver, whose node is the one that the run cannot outlive anyway.
            here = NodeAffinitySchedulingStrategy(
                ray.get_runtime_context().get_node_id(), soft=True
            )
            kind: Any = tasks.SearchActor
            self._actor = kind.options(scheduling_strategy=here).remote()
        return self._actor

    def consult(self, key: str, step: Consult, first_round: int) -> Ticket:
        ticket: Ticket = self._search_actor().advise.remote(key, step, first_round)
        return ticket

    def forget(self, key: str) -> None:
        if self._actor is not None:
            self._actor.forget.remote(key)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Ticket:
        task: Any = tasks.run_function
        return task.remote(function, *arguments)

    def wait(self, tickets: Sequence[Any], timeout: float) -> list[Ticket]:
        ready, _ = ray.wait(list(tickets), timeout=timeout)
        if ready and len(tickets) > 1:
            ready, _ = ray.wait(list(tickets), num_returns=len(tickets), timeout=0)
        self._memory.check(progressed=bool(ready))
        return list(ready)

    def answer(self, ticket: Any) -> Any:
        try:
            return ray.get(ticket)
        except RayTaskError as error:
            if isinstance(error.cause, InputError | RunError):
                raise error.cause from None
            raise failure(explain(error)) from error
        except RayError as error:
            raise failure(explain(error)) from error

    def close(self) -> None:
        """The last batches and the actor run out by themselves.

        Ray aborts the driver if it cancels a task that is just finishing, and announces a killed
        actor as a failure.
        """
        self._stored.clear()
        self._actor = None
        with contextlib.suppress(Exception):  # the cluster may be gone
            self.ask_for(0)


def explain(error: RayError) -> str:
    text = str(error).strip()
    if isinstance(error, OutOfMemoryError) or "low on memory" in text or "MemoryError" in text:
        return OUT_OF_MEMORY
    missing = [line.strip() for line in text.splitlines() if "No module named" in line]
    if missing:
        return (
            f"A worker lacks a package ({missing[-1]}). Install the same packages on every node, "
            "or send them with `ray job submit`, as docs/clusters.md shows."
        )
    cause = repr(error.cause) if isinstance(error, RayTaskError) else text.splitlines()[0]
    return f"Work failed on the cluster: {cause}"
