"""`fit`: one method on the user's rows, with bootstrap validation."""

from typing import TYPE_CHECKING

import numpy as np

from ssray.api.result import Result
from ssray.base import limits
from ssray.base.errors import InputError
from ssray.fitting.method import Fit, Method
from ssray.fitting.registry import make_methods
from ssray.population.scenario import Scenario
from ssray.runs import fit_notes, tables
from ssray.runs.bootstrap import fit_all_rows, validate
from ssray.runs.inputs import read_inputs
from ssray.runs.run import Run
from ssray.runs.settings import RESAMPLES, SEED, Config, make_seed
from ssray.runs.steps import Request, Steps
from ssray.runs.unused import among, no_effect
from ssray.settings import checks

if TYPE_CHECKING:
    from ssray.data.cohort import Cohort


def required_data(run: Run, config: Config) -> tuple[Scenario, "Cohort"]:
    scenario, cohort = read_inputs(run, config)
    if cohort is None:
        raise InputError(
            f"data.path is missing. For example: ssray {run.command} data.path=cohort.csv "
            f"data.outcome=death, or try it on public data: ssray {run.command} data.example=rand"
        )
    return scenario, cohort


def resample_count(config: Config, fewest: int) -> int:
    count = RESAMPLES if config.get("replicates") is None else config["replicates"]
    return checks.whole("replicates", count, fewest, limits.REPLICATES)


def separation_cautions(cohort: "Cohort", method: Method, fit: Fit) -> list[str]:
    names = cohort.marked(fit.separated)
    return [fit_notes.separated_fit(names, method, cohort.outcome)] if names else []


class FitRun(Run):
    command = "fit"

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        stated, self.cohort = required_data(self, config)
        cohort = self.cohort
        methods = make_methods(config.get("method", "mle"), cohort.outcome, len(cohort.names))
        if len(methods) > 1:
            raise InputError(
                "`fit` takes one method. Sweep several: ssray fit -m method=mle,lsf ..."
            )
        (self.method,) = methods.values()
        self.config |= {
            "method": self.method.config(),
            "replicates": resample_count(config, 0),
            "seed": make_seed(config),
        }
        numbers = among(stated, (key for key in stated.stated() if key != "outcome"))
        self.warnings += no_effect(numbers, " on `fit`, which uses the rows as they are")
        if not (self.simulates or self.method.random) and self.config["seed"] != SEED:
            self.warnings += no_effect(["seed"], f" on {self.method.name} with replicates=0")
        self.fitted = fit_all_rows(cohort, self.method, self.config["seed"])

    @property
    def simulates(self) -> bool:
        return bool(self.config["replicates"])

    def steps(self) -> Steps[Result]:
        cohort, fit, method = self.cohort, self.fitted, self.method
        validation = yield from validate(
            cohort, method, fit, self.config["seed"], self.config["replicates"]
        )
        at_end = None if np.isnan(fit.at_grid_end) else bool(fit.at_grid_end)
        fields = {
            "rows": cohort.sample.n,
            "events": cohort.summary["events"],
            "coefficients": None if fit.coefficients is None else cohort.named(fit.coefficients),
            "tuning": method.tuning
            and {"name": method.tuning, "value": fit.tuning, "at_grid_end": at_end},
            "separated_columns": cohort.marked(fit.separated),
            "validation": validation.block,
            "separated_by_column": validation.separated_by_column,
        }
        table = None
        if self.simulates:
            request = Request(cohort.sample.n, 0, self.config["replicates"])
            table = tables.table_rows(request, method.name, method, validation.columns)
        warnings = separation_cautions(cohort, method, fit) + validation.warnings
        return self.result(fields, warnings, table)
