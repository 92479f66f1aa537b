"""Whether an update beats the existing model, and from which n that is likelier than not."""

from collections.abc import Sequence
from typing import Protocol

from ssray.base.quantity import IMPROVEMENT, Quantity
from ssray.measures import summary
from ssray.measures.goals import NO_GAIN, Goal, ShareGoal
from ssray.results.batches import Fits
from ssray.results.records import Update
from ssray.runs.procedure import Procedure, within
from ssray.runs.replicates.controls import Controls
from ssray.runs.replicates.simulation import Simulation
from ssray.runs.searches.history import History
from ssray.runs.searches.rounds import search
from ssray.search.bounds import Bounds
from ssray.search.planner import UNATTAINABLE

_C = Quantity("c_statistic")
_PRECISION, _BUDGET = 0.1, 20_000
_LARGEST, _LARGEST_IF_DEAR = 100_000, 10_000


class Kind(Protocol):
    kind: str
    markers: int


def judged_update(
    updating: Kind,
    simulation: Simulation,
    quantities: Sequence[Quantity],
    fits: Fits | None,
    smallest: int,
) -> Procedure[Update]:
    """`fits` are those at the answer."""
    assert simulation.existing is not None
    judge = simulation.new_judge()
    wanted = [q for q in quantities if not (q.group or q in simulation.people or q == IMPROVEMENT)]
    values = dict(zip(map(str, wanted), judge.of_a_model(simulation.existing, wanted), strict=True))
    best = judge.optimal([IMPROVEMENT, *wanted])
    if (risk := Quantity("mean_risk")) in best:
        values["oe"] = best[risk] / values[str(risk)]
    found = Update(
        update=updating.kind, markers=updating.markers, measures=values, chance_better=None
    )
    if fits is not None:
        found.chance_better, found.mcse = summary.share((fits[IMPROVEMENT] > 0.0).sum(), fits.size)
        if updating.markers and _C in fits:
            found.chance_higher_c = float((fits[_C] > values[str(_C)]).mean())
    if best[IMPROVEMENT] < NO_GAIN:
        found.break_even_status = UNATTAINABLE
        return found
    method = simulation.analyses[0].method
    largest = max(_LARGEST if method.cheap else _LARGEST_IF_DEAR, 4 * smallest)
    bounds = Bounds(4 * smallest, smallest, largest, _PRECISION, _BUDGET, False, thrifty=True)
    goals: list[Goal] = [ShareGoal(IMPROVEMENT, "improvement", best[IMPROVEMENT], 0.5, (0.0, None))]
    history = History(Controls.of(simulation, goals, _PRECISION, bounds.start))
    advice = yield from within("leaving it alone", search(simulation, goals, bounds, history))
    found.break_even, found.break_even_status = (
        advice.n and int(float(f"{advice.n:.2g}")),
        advice.status,
    )
    return found
