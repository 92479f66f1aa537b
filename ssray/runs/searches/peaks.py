"""A method that does not tend to the true model can meet a criterion, and then miss it again."""

import math
from dataclasses import replace

import numpy as np

from ssray.base.notes import Caution
from ssray.measures.goals import Goal
from ssray.results.batches import Request
from ssray.runs.procedure import Procedure, Simulate, within
from ssray.runs.replicates.loop import Replicates
from ssray.runs.searches.history import History
from ssray.runs.searches.reach import LargeStudies
from ssray.runs.searches.rounds import answer_of, search
from ssray.search.bounds import Bounds, Heading, WindowBounds
from ssray.search.planner import MET_AT_MINIMUM

_TIMES_LARGER, _LARGE_STUDIES = 30, 2
_SAFE_SHARE = 2 / 3  # of the room that the optimal value has, inside what is acceptable
_WINDOW_REPLICATES = 30_000  # or as many as the answer took


def with_headings(
    simulation: Replicates,
    goals: list[Goal],
    bounds: Bounds,
    typical_n: int,
    large: LargeStudies | None = None,
) -> Procedure[Bounds]:
    """A few very large studies show where each measure is heading."""
    two_sided = [goal for goal in goals if goal.room(goal.optimal) is not None]
    if not (simulation.levels_off and two_sided):
        return bounds
    wanted = list(dict.fromkeys(goal.quantity for goal in two_sided))
    if large is None or not all(quantity in large.fits for quantity in wanted):
        request = Request(
            bounds.clip(_TIMES_LARGER * max(bounds.start, typical_n)), 0, _LARGE_STUDIES
        )
        (batch,) = yield Simulate("heading", simulation, [request], wanted, "a very large study")
        large = LargeStudies(request.n, batch.fits[0])
    n, fits = large

    def heading(goal: Goal) -> Heading | None:
        value = float(np.mean(fits[goal.quantity])) if goal in two_sided else math.nan
        room, best = goal.room(value), goal.room(goal.optimal)
        if room is None or best is None or room > _SAFE_SHARE * best > 0.0:
            return None
        return Heading(n, value, missed=room < 0.0)

    return replace(bounds, headings=tuple(map(heading, goals)))


def find_window(
    simulation: Replicates, goals: list[Goal], bounds: Bounds, history: History, least: int
) -> Procedure[tuple[list[int] | None, list[str]]]:
    """The least and the most n, if the goals are missed again above `least`; and cautions."""
    heading = next(filter(None, bounds.headings), None)
    if heading is None or heading.n <= least:
        return None, []
    used = history.used.total()
    beyond = WindowBounds(
        start=WindowBounds.place(min(2 * least, heading.n)),
        smallest=WindowBounds.place(heading.n),
        largest=WindowBounds.place(least),
        precision=max(min(2.5 * bounds.precision, 0.2), bounds.precision),
        budget=min(bounds.budget, used + max(used, 0 if bounds.thrifty else _WINDOW_REPLICATES)),
        seeded=True,
        thrifty=bounds.thrifty,
    )
    advice = yield from within("larger studies", search(simulation, goals, beyond, history))
    if advice.status == MET_AT_MINIMUM:
        return None, []
    most, index = answer_of(advice, beyond)[0], advice.binding or 0
    why = reason(simulation, goals[index], bounds.headings[index])
    if most is None:
        unknown = "Larger studies stay near the criterion's target, and may miss it again."
        return None, [Caution(f"{unknown} {why}".strip())]
    most = max(most, least)
    found = (
        f"More patients do not always help: the criterion is met from n = {least:,} to about "
        f"{most:,}, and missed again in larger studies."
    )
    return [least, most], [Caution(f"{found} {why}".strip())]


def reason(simulation: Replicates, goal: Goal, heading: Heading | None) -> str:
    if heading is None or math.isnan(heading.value):
        return ""
    return (
        f"Even with {heading.n:,} patients the {goal.words} is about {heading.value:.3g}, where "
        f"the true model's is {goal.optimal:.3g}. {simulation.levels_off}"
    )


def no_peak_will_do(goals: list[Goal], index: int, history: History) -> str:
    """For a search that stopped because larger studies only do worse."""
    goal = goals[index]
    if len(goals) > 1:
        return f"{goal} is missed at every n at which the other criteria may be met."
    best, value = history.nearest_miss(goal)
    return (
        f"{goal} is met at no n. It comes nearest at about n = {best:,}, where {goal.statistic} is "
        f"{value:.2f}, and more patients do not help."
    )
