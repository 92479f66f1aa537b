"""What the scheduler needs from a place to run things, and the place that is this process."""

import copy
import time
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, Protocol

from ssray.results.batches import Batch
from ssray.runs.procedure import Consult, Experiment, Order
from ssray.search.search import Advice, Search

Ticket = Hashable


class Done(NamedTuple):
    batch: Batch
    seconds: float
    warm: bool  # False if the time includes loading or compiling
    node: str = ""


class Executor(Protocol):
    def cpus(self) -> int: ...

    def slots(self) -> int:
        """How many batches to keep in flight."""

    def ask_for(self, cpus: int) -> None:
        """Tell a cluster that can grow how many would be of use."""

    def warm_up(self, needless: Callable[[], bool]) -> None:
        """Wait a little for the workers to have started, unless that becomes needless."""

    def share(self, experiment: Experiment) -> Any:
        """A handle that `simulate` takes. Dropping it frees what was shared."""

    def simulate(self, shared: Any, order: Order) -> Ticket: ...

    def abandon(self) -> None:
        """Nobody will collect the batches in flight, so they may stop."""

    def consult(self, key: str, step: Consult, first_round: int) -> Ticket:
        """Its answer is None if the search has lost the rounds before `first_round`."""

    def forget(self, key: str) -> None: ...

    def call(self, function: Callable[..., Any], *arguments: Any) -> Ticket: ...

    def wait(self, tickets: Sequence[Ticket], timeout: float) -> list[Ticket]: ...

    def answer(self, ticket: Ticket) -> Any:
        """Raises what the work raised."""


class Searches:
    """The searches in progress. It holds nothing that the driver could not tell it again."""

    def __init__(self) -> None:
        self._searches: dict[str, Search] = {}

    def advise(self, key: str, step: Consult, first_round: int) -> Advice | None:
        """`step.rounds` starts at `first_round`."""
        if first_round == 0:
            self._searches[key] = Search(step.goals, step.bounds)
        search = self._searches.get(key)
        if search is None or search.rounds != first_round:
            return None
        for results in step.rounds:
            search.tell(results)
        return search.ask()

    def forget(self, key: str) -> None:
        self._searches.pop(key, None)


class Worker:
    """An experiment in the process that runs it."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment, self._warm = experiment, False

    def run(self, order: Order) -> Done:
        start, warm, self._warm = time.perf_counter(), self._warm, True
        if order.variation is None:
            batch = self._experiment.run(order.request, order.quantities)
        else:
            batch = order.variation.run(self._experiment, order.request, order.quantities)
        return Done(batch, time.perf_counter() - start, warm)


class _Outcome:
    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.value, self.error = None, None
        try:
            self.value = function(*arguments)
        except Exception as error:
            self.error = error


class InlineExecutor:
    """Does each piece of work as it is handed over."""

    def __init__(self) -> None:
        self._searches = Searches()

    def cpus(self) -> int:
        return 1

    def slots(self) -> int:
        return 1

    def ask_for(self, cpus: int) -> None:
        pass

    def warm_up(self, needless: Callable[[], bool]) -> None:
        pass

    def share(self, experiment: Experiment) -> Worker:
        # A copy, so that what a simulation caches is freed with the handle.
        return Worker(copy.copy(experiment))

    def simulate(self, shared: Worker, order: Order) -> Ticket:
        return _Outcome(shared.run, order)

    def abandon(self) -> None:
        pass

    def consult(self, key: str, step: Consult, first_round: int) -> Ticket:
        return _Outcome(self._searches.advise, key, step, first_round)

    def forget(self, key: str) -> None:
        self._searches.forget(key)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Ticket:
        return _Outcome(function, *arguments)

    def wait(self, tickets: Sequence[Ticket], timeout: float) -> list[Ticket]:
        return list(tickets)

    def answer(self, ticket: Any) -> Any:
        if ticket.error is not None:
            raise ticket.error
        return ticket.value
