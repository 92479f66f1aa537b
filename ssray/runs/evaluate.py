"""`evaluate`: the distribution of every measure at a given n, for one method or several."""

from ssray.api.result import Result
from ssray.base import limits
from ssray.runs.settings import EVALUATE_REPLICATES, Config
from ssray.runs.simulated import SimulatedRun
from ssray.runs.steps import Request, Steps
from ssray.runs.tables import stacked
from ssray.settings import checks


class EvaluateRun(SimulatedRun):
    command = "evaluate"

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        n = self.check_n("n", config.get("n"))
        replicates = config.get("replicates")
        replicates = EVALUATE_REPLICATES if replicates is None else replicates
        replicates = checks.whole("replicates", replicates, 2, limits.REPLICATES)
        self.config |= {"n": n, "replicates": replicates}

    def steps(self) -> Steps[Result]:
        n, replicates = self.config["n"], self.config["replicates"]
        request = Request(n, 0, replicates)
        fields, warnings, rows = yield from self.look_at(request, self.optimal_values())
        blocks = fields["methods"]
        headline = {
            "n": n,
            "events": self.events(n),
            "replicates": replicates,
            **{
                key: sum(block[key] for block in blocks.values())
                for key in ("failed_fits", "separated_fits")
            },
        }
        if self.estimated:
            fields["estimated"] = self.estimated.block()
            warnings.append(self.estimated.caution())
        return self.result(headline | fields, warnings, stacked(rows))
