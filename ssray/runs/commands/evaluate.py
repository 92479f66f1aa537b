"""`evaluate`: the distribution of every measure, at one n or several, for one method or several."""

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.notes import Note
from ssray.base.quantity import Quantity
from ssray.measures.catalogue import MEASURES
from ssray.results.batches import Request
from ssray.results.records import CurvePoint, SimulatedRecord
from ssray.runs import summaries
from ssray.runs.commands.comparisons import comparisons
from ssray.runs.commands.look import Look
from ssray.runs.commands.simulation_run import SimulationRun
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished
from ssray.runs.searches import reach
from ssray.runs.settings import Settings
from ssray.settings import checks

_MOST_SIZES = 50


def _at(n: int, note: str) -> str:
    if f"n = {n:,}" in note:
        return note
    if isinstance(note, Note):
        return type(note)(f"At n = {n:,}: {note.fact}", note.advice, note.key)
    return f"At n = {n:,}: {note}"


class EvaluateRun(SimulationRun):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        given = list(settings.n) if isinstance(settings.n, range) else checks.as_list(settings.n)
        self._sizes = sorted({self.check_n("n", n) for n in given})
        if not 1 <= len(self._sizes) <= _MOST_SIZES:
            raise InputError(f"n must be one size, or a list of up to {_MOST_SIZES}.", key="n")
        settings.settle(n=self._sizes if self._sizes[1:] else self._sizes[0])
        self._count = checks.whole("replicates", settings.replicates, 2, limits.REPLICATES)

    def procedure(self) -> Procedure[Finished]:
        optimal, count, n = self.optimal(self.simulation), self._count, self._sizes[-1]
        looks: dict[int, Look] = {}
        for place, size in enumerate(self._sizes, start=1):
            later = count * sum(self._sizes[place:])
            looks[size] = yield from self.look_at(Request(size, 0, count), optimal, later)
        yield from self.large_studies(
            2, (max(reach.LARGE, 4 * n), max(reach.LARGE_FOR_A_LEARNER, 2 * n))
        )
        look = looks[n]
        if len(looks) > 1:
            look.warnings = [
                _at(size, note) for size, one in looks.items() for note in one.warnings
            ]
        yield from self.describe_holdout(n, look, self.goals(optimal), count)
        yield from self.describe_update(look)
        look.warnings += self.strength.notes() if self.strength else []
        if effects := self.effects_in_doubt(n):
            look.warnings.append(effects.note(self.methods_that_depend_on_effects, n))
        counts = summaries.totals([r for one in looks.values() for r in one.methods.values()])
        record = SimulatedRecord(**self.fields(n, look), replicates=count, **counts)
        if len(looks) > 1:
            record.curve = [CurvePoint(n=size, methods=one.methods) for size, one in looks.items()]
            fits = {size: one.all_fits for size, one in looks.items()}
            record.comparisons = comparisons(list(look.methods), fits, self._deciding()) or None
        return Finished(
            record, summaries.stacked([rows for one in looks.values() for rows in one.rows])
        )

    def _deciding(self) -> Quantity:
        """The first criterion's measure that has a better side, or else C or R²."""
        directed = (c.measure for c in self.settings.criterion if MEASURES[c.measure].better)
        return Quantity(next(directed, self.outcome.assumptions.strength))
