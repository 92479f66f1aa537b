"""What a run asks of whoever executes it.

A run is a generator: it yields a step and is sent the answer. It never sees batches, CPUs or
checkpoints, so none of them can change its result.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, TypeVar

from ssray.base.quantity import Quantity
from ssray.results.batches import Batch, Request
from ssray.search.bounds import Bounds
from ssray.search.search import Round, Target


class Experiment(Protocol):
    def run(self, request: Request, quantities: Sequence[Quantity]) -> Batch: ...


class Variation(Protocol):
    """A small thing that runs an experiment in its own way. The experiment keeps its caches."""

    def run(
        self, experiment: Any, request: Request, quantities: Sequence[Quantity], /
    ) -> Batch: ...


class Order(NamedTuple):
    """What a worker needs, beside the experiment."""

    request: Request
    quantities: Sequence[Quantity]
    variation: Variation | None


@dataclass(frozen=True)
class Simulate:
    """Answered with a Batch for each request."""

    stage: str  # names these replicates in a checkpoint
    experiment: Experiment
    requests: Sequence[Request]
    quantities: Sequence[Quantity]
    doing: str  # for the progress display
    rows_after: int = 0  # a guess at the n x replicates that later steps will ask for
    estimate: tuple[int, ...] = ()  # a search's answer so far, and its limits
    variation: Variation | None = None


@dataclass(frozen=True)
class Consult:
    """Answered with the search's Advice after these rounds."""

    stage: str
    goals: Sequence[Target]
    bounds: Bounds
    rounds: Sequence[Round]


@dataclass(frozen=True)
class Call:
    """Answered with the function's value, which a worker computes."""

    stage: str
    function: Callable[[Any], Any]
    argument: Any


Value = TypeVar("Value")
Procedure = Generator[Simulate | Consult | Call, Any, Value]


def within(name: str, procedure: Procedure[Value], final: bool = False) -> Procedure[Value]:
    """One run as a part of another, with stage names of its own. A `final` one finds the answer."""
    answer = None
    while True:
        try:
            step = procedure.send(answer)
        except StopIteration as end:
            value: Value = end.value
            return value
        if isinstance(step, Simulate):
            step = replace(step, doing=f"{name}: {step.doing}", estimate=step.estimate * final)
        answer = yield replace(step, stage=f"{name}/{step.stage}")
