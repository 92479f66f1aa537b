"""What the replicates at one n say: of each goal, and of each person."""

from dataclasses import dataclass, field

from ssray.base.quantity import Quantity
from ssray.measures import summary
from ssray.measures.goals import Goal
from ssray.population.people import CURVE, CURVE_SHARES
from ssray.results.batches import Fits, Request
from ssray.results.records import Holdout, Judged, MethodResult, RiskPoint
from ssray.results.stored import Table
from ssray.runs.replicates.simulation import Simulation


@dataclass
class Look:
    """Every measure at one n. It is empty where a search has found no n."""

    methods: dict[str, MethodResult] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    rows: list[Table] = field(default_factory=list)
    fits: Fits | None = None  # of the first analysis
    all_fits: list[Fits] = field(default_factory=list)
    request: Request | None = None  # which replicates they are
    holdout: Holdout | None = None


def judged(goal: Goal, fits: Fits | None) -> Judged:
    estimate, error = (None, None) if fits is None else goal.estimate(fits[goal.quantity])
    words = {"criterion": str(goal), "in_words": goal.in_words, "statistic": goal.statistic}
    return Judged(
        **words, measure=str(goal.quantity), target=goal.target, estimate=estimate, mcse=error
    )


def individuals(
    simulation: Simulation, result: MethodResult, fits: Fits, optimal: dict[Quantity, float]
) -> list[RiskPoint]:
    """The risk curve. A named person's chance of the wrong side is added to `result`."""
    curve, shares = [], dict(zip(CURVE, CURVE_SHARES, strict=True))
    for person in simulation.people:
        wrong = summary.wrong_side(fits[person], optimal[person], simulation.threshold)
        if person not in shares:
            own = result.measures[str(person)]
            own.wrong_side, own.mcse["wrong_side"] = wrong
            continue
        stats = summary.summarise(fits[person], person, optimal[person], None)
        kept = {key: getattr(stats, key) for key in ("median", "q025", "q975", "width")}
        percentile = round(100 * shares[person], 1)
        curve.append(
            RiskPoint(
                percentile=percentile, true_risk=optimal[person], wrong_side=wrong.value, **kept
            )
        )
    return curve
