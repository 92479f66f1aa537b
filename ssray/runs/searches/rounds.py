"""Taking a search through its rounds."""

from dataclasses import replace
from statistics import geometric_mean

from ssray.measures.goals import Goal
from ssray.runs.procedure import Consult, Procedure, Simulate
from ssray.runs.replicates.loop import Replicates
from ssray.runs.searches.history import History
from ssray.runs.settings import Settings
from ssray.search.bounds import Bounds, CountBounds
from ssray.search.search import Advice


def search(
    simulation: Replicates, goals: list[Goal], bounds: Bounds, history: History, afterwards: int = 0
) -> Procedure[Advice]:
    """`afterwards` is how many replicates will follow at the answer, for the progress display."""
    wanted, controls = list(dict.fromkeys(goal.quantity for goal in goals)), history.controls
    bounds = replace(bounds, controlled=bool(controls and controls.pool_rows))
    while True:
        told = [{bounds.place(value): one[value] for value in one} for one in history.told]
        targets = controls.targets if controls else goals
        advice: Advice = yield Consult("search", targets, bounds, told)
        if advice.status is not None:
            return advice
        requests = [history.request(bounds.value(n), count) for n, count in advice.requests.items()]
        later = max(advice.replicates_left - sum(advice.requests.values()), 0)
        rows_after = (later + afterwards) * bounds.value(advice.n or bounds.start)
        value, ends = answer_of(advice, bounds)
        so_far = (value or 0, *ends) if ends else ()
        if controls:
            near = value or geometric_mean(request.n for request in requests)
            controls = controls.next_round(history.rounds, near, root_known=bool(value))
            wanted = controls.quantities
            if controls.twinned and not controls.by_twin:
                rows_after //= 4  # later rows will be cheaper
        doing = _doing(advice, bounds)
        batches = yield Simulate(
            "search", simulation, requests, wanted, doing, rows_after, so_far, controls
        )
        history.add_round(simulation.analyses[0], dict(zip(requests, batches, strict=True)))
        history.tell(goals, history.rounds[-1])


def answer_of(advice: Advice, bounds: Bounds) -> tuple[int | None, list[int] | None]:
    """In the terms of what the run varies."""
    if advice.n is None or advice.interval is None:
        return None, None
    return bounds.value(advice.n), sorted(map(bounds.value, advice.interval))


def _doing(advice: Advice, bounds: Bounds) -> str:
    (value, ends), name = answer_of(advice, bounds), "p" if isinstance(bounds, CountBounds) else "n"
    if ends is None:
        return f"trying {name} = {' and '.join(f'{bounds.value(n):,}' for n in advice.requests)}"
    return f"{name} ≈ {value:,} ({ends[0]:,} to {ends[1]:,})"


def out_of_budget(settings: Settings) -> str:
    return (
        f"max_replicates={settings.max_replicates} ran out before the answer was known to "
        f"±{100 * settings.precision:g}%. Raise it, or ask for less with precision."
    )
