"""The best that a method can do, where that is less than the truth: as very large studies show."""

from collections.abc import Sequence
from typing import NamedTuple

from ssray.analysis.methods.kept import Kept
from ssray.base.quantity import Quantity
from ssray.measures.catalogue import NEITHER
from ssray.measures.goals import Goal
from ssray.results.batches import Batch, Fits, Request
from ssray.results.records import Reach
from ssray.runs.procedure import Procedure, Simulate
from ssray.runs.replicates.loop import replicate_keys
from ssray.runs.replicates.simulation import Simulation

LARGE, LARGE_FOR_A_LEARNER = 100_000, 20_000


class LargeStudies(NamedTuple):
    n: int
    fits: Fits

    def record(self) -> Reach:
        means = zip(map(str, self.fits.quantities), self.fits.values.mean(axis=0), strict=True)
        return Reach(n=self.n, measures=dict(means))

    def misses(self, goal: Goal) -> bool:
        """Of a goal that more patients can only help."""
        share = goal.as_a_share()
        if goal.better == NEITHER or share is None or share.target < 0.5 or self.fits.failed.any():
            return False
        return not share.hits(self.fits[goal.quantity]).any()


class _Alone(NamedTuple):
    """One of a simulation's analyses."""

    place: int

    def run(self, simulation: Simulation, request: Request, wanted: Sequence[Quantity]) -> Batch:
        keys = replicate_keys(simulation.seed, request)
        return simulation.on_keys(request.n, keys, [simulation.analyses[self.place]], wanted)


def falls_short(simulation: Simulation, place: int) -> bool:
    """With centres that differ even the largest studies do, so they show no one limit."""
    method = simulation.analyses[place].method
    wanted = simulation.shaped or method.thrifty or isinstance(method, Kept)
    return wanted and simulation.has_one_truth


def large_studies(
    simulation: Simulation,
    quantities: Sequence[Quantity],
    count: int,
    sizes: tuple[int, int],
) -> Procedure[list[LargeStudies | None]]:
    """By analysis. `sizes` are for a cheap method and for a dear one."""
    found: list[LargeStudies | None] = []
    for place, analysis in enumerate(simulation.analyses):
        if not falls_short(simulation, place):
            found.append(None)
            continue
        request, doing = (
            Request(sizes[0 if analysis.method.cheap else 1], 0, count),
            "a very large study",
        )
        (batch,) = yield Simulate(
            f"reach {place}", simulation, [request], quantities, doing, variation=_Alone(place)
        )
        found.append(LargeStudies(request.n, batch.fits[0]))
    return found


def out_of_its_reach(simulation: Simulation, goal: Goal, large: LargeStudies) -> str:
    value = large.record().measures[str(goal.quantity)]
    return (
        f"{goal} asks for more than this method reaches. Even with {large.n:,} patients its "
        f"{goal.words} is about {value:.3g}, where the true model's is {goal.optimal:.3g}. "
        f"{simulation.levels_off}"
    )
