"""`evaluate`: the distribution of every measure at a given n, for one method or several."""

from ssray.base import limits
from ssray.results.batches import Request
from ssray.results.records import SimulatedRecord
from ssray.runs import summaries
from ssray.runs.commands.simulation_run import SimulationRun
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished
from ssray.runs.settings import Settings
from ssray.settings import checks


class EvaluateRun(SimulationRun):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        settings.settle(n=self.check_n("n", settings.n))
        count = checks.whole("replicates", settings.replicates, 2, limits.REPLICATES)
        self._request = Request(settings.n, 0, count)

    def procedure(self) -> Procedure[Finished]:
        request = self._request
        optimal = self.optimal(self.simulation)
        look = yield from self.look_at(request, optimal)
        yield from self.describe_holdout(request.n, look, self.goals(optimal), request.size)
        look.warnings += self.strength.notes() if self.strength else []
        if effects := self.effects_in_doubt(request.n):
            look.warnings.append(effects.note(self.methods_that_depend_on_effects, request.n))
        counts = summaries.totals(look.methods.values())
        record = SimulatedRecord(**self.fields(request.n, look), replicates=request.stop, **counts)
        return Finished(record, summaries.stacked(look.rows))
