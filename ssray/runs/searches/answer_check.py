"""An answer has to pass a check on fresh replicates. If it fails, the search goes on."""

from collections.abc import Callable

from ssray.base.notes import Caution
from ssray.measures.goals import Goal
from ssray.results.batches import Fits
from ssray.runs.procedure import Procedure
from ssray.runs.replicates.loop import Replicates
from ssray.runs.searches.history import History
from ssray.runs.searches.rounds import answer_of, search
from ssray.search.bounds import Bounds
from ssray.search.planner import CONVERGED
from ssray.search.search import Advice

Check = Callable[[int], Procedure[Fits]]  # it adds its replicates to the history
_BEYOND_CHANCE = 3.0  # standard errors
_FEWEST_REPLICATES = 30
_MOST_CHECKS = 4


def _surprise(goal: Goal, fits: Fits) -> float:
    values = fits[goal.quantity]
    if values.size < max(goal.fewest_replicates, _FEWEST_REPLICATES):
        return 0.0
    return goal.evidence(values).surprise


def missed_goals(goals: list[Goal], fits: Fits) -> list[Goal]:
    return [goal for goal in goals if _surprise(goal, fits) < -_BEYOND_CHANCE]


def failed_check(goal: Goal, fits: Fits) -> Caution:
    value, error = goal.estimate(fits[goal.quantity])
    return Caution(
        f"This answer fails its own check: in {fits.size:,} fresh replicates "
        f"{goal.statistic} was {value:.3g} (standard error {error:.1g}), which misses the target "
        f"of {goal.target:.4g} by more than chance allows."
    )


def checked_search(
    simulation: Replicates,
    goals: list[Goal],
    bounds: Bounds,
    history: History,
    check: Check,
    replicates: int,
) -> Procedure[tuple[Advice, list[str]]]:
    """And cautions. A converged answer is the last that was checked, unless `replicates` is 0."""
    advice, checks = (yield from search(simulation, goals, bounds, history, replicates)), 0
    while advice.status == CONVERGED and replicates:
        value, interval = answer_of(advice, bounds)
        if not (value and interval):
            break
        fits, checks = (yield from check(value)), checks + 1
        missed = missed_goals(goals, fits)
        cautions: list[str] = [failed_check(goal, fits) for goal in missed]
        generous = _surprise(goals[advice.binding or 0], fits) > _BEYOND_CHANCE
        affordable = checks < _MOST_CHECKS and history.used.total() <= bounds.budget
        if not (affordable and (missed or generous)):
            return advice, cautions
        history.tell(goals, {value: fits})
        again = yield from search(simulation, goals, bounds, history, replicates)
        other = answer_of(again, bounds)[0] if again.status == CONVERGED else None
        # A generous check overturns an answer only when it shows that its interval was wrong.
        if other == value or not (missed or (other and not interval[0] <= other <= interval[1])):
            return advice, cautions
        history.absorb_check(value, fits)
        advice = again
    return advice, []
