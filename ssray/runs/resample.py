"""`resample`: the paper's case study, on the user's rows."""

import math
from dataclasses import replace
from typing import Any

from ssray.api.result import Result, Table
from ssray.base.errors import InputError
from ssray.fitting.mle import Mle
from ssray.fitting.registry import make_methods
from ssray.measures.catalogue import OBSERVED
from ssray.measures.criterion import Criterion
from ssray.measures.goals import goals_of
from ssray.population.scenario import Scenario
from ssray.runs import fit_notes, tables, unused
from ssray.runs.bootstrap import fit_all_rows, validate
from ssray.runs.experiments import Splits
from ssray.runs.fit import required_data, resample_count, separation_cautions
from ssray.runs.from_data import completed_scenario
from ssray.runs.run import Caution, Run
from ssray.runs.settings import (
    PRECISION,
    RESAMPLES,
    Config,
    make_criteria,
    make_seed,
    one_or_many,
    scenario_config,
)
from ssray.runs.simulated import acceptable_ranges
from ssray.runs.size import SizeRun
from ssray.runs.steps import Request, Simulate, Steps, within
from ssray.runs.strength import Estimated, strength_key
from ssray.search.planner import UNATTAINABLE
from ssray.settings import checks

COMPARED = ("mle", "lsf", "ridge", "modified_ridge")
_FEWEST_LEFT = 20
_NOTABLE_WIDENING = 0.1


class ResampleRun(Run):
    command = "resample"

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.stated, self.cohort = required_data(self, config)
        cohort = self.cohort
        self.methods = make_methods(
            config.get("method") or COMPARED, cohort.outcome, len(cohort.names)
        )
        self.criteria = make_criteria(config.get("criterion", "prap"))
        if [(c.name, c.measure) for c in self.criteria] != [("prap", "slope")]:
            raise InputError(
                "`resample` takes criterion=prap on the slope, and always adds the standard size. "
                "For any other criterion, run `ssray size` and pass its answer as n."
            )
        self.config |= {
            "method": one_or_many([method.config() for method in self.methods.values()]),
            "criterion": self.criteria[0].config(),
            "precision": checks.number("precision", config.get("precision", PRECISION), 0.001, 0.5),
            "replicates": resample_count(config, 2),
            "seed": make_seed(config),
        }
        if (n := config.get("n")) is not None:
            most = max(cohort.sample.n - _FEWEST_LEFT, 2)
            sizes = [
                checks.whole("n", one, 2, most)
                for one in (n if isinstance(n, list | tuple) else [n])
            ]
            self.config["n"] = list(dict.fromkeys(sizes))
        self.fitted = fit_all_rows(cohort, Mle(), self.config["seed"])
        self._note_unused()

    def _note_unused(self) -> None:
        stated = self.stated
        if "n" in self.config:
            keys = unused.among(stated, (key for key in stated.stated() if key != "outcome"))
            keys += ["precision"] * (self.config["precision"] != PRECISION)
            keys += ["criterion.probability"] * (
                self.criteria[0].probability != Criterion().probability
            )
            self.warnings += unused.no_effect(keys, " when n is given")
            return
        scenario = completed_scenario(stated, self.cohort)  # refuses data outside the limits now
        self.warnings += unused.contradictions(scenario)
        idle = [*unused.PREDICTOR_KEYS, *unused.PMSAMPSIZE_TIMES, "horizon", "follow_up", "mean"]
        idle += ["sd", *["r2"] * (stated.outcome != "continuous")]
        why = " on the simulated sizes, which are for the slope with normal predictors"
        self.warnings += unused.no_effect(unused.among(stated, idle), why)

    def steps(self) -> Steps[Result]:
        cohort = self.cohort
        validation = yield from validate(cohort, Mle(), self.fitted, self.config["seed"], RESAMPLES)
        fields: dict[str, Any] = {"rows": cohort.sample.n, "validation": validation.block}
        warnings = validation.warnings
        if self.config.get("n"):
            sizes = [{"name": "given", "n": n} for n in self.config["n"]]
        else:
            key, estimated = strength_key(cohort.outcome), None
            scenario = completed_scenario(self.stated, cohort, validation.block[key]["corrected"])
            if getattr(self.stated, key) is None:
                estimated = Estimated.of(scenario, validation.block[key], cohort.sample.n)
            fields["scenario"] = scenario_config(scenario)
            sizes = yield from self._sizes(scenario, estimated)
            if estimated:
                fields["estimated"] = estimated.block(sizes[-1]["n_at_limits"])
                warnings.append(estimated.caution(sizes[-1]["n_at_limits"], "the PrAP size"))
        usable = [
            size for size in sizes if size["n"] and size["n"] <= cohort.sample.n - _FEWEST_LEFT
        ]
        warnings += [self._unusable(size) for size in sizes if size not in usable]
        warnings += separation_cautions(cohort, Mle(), self.fitted)
        rows = yield from self._compare(usable, warnings)
        fields |= {"sizes": sizes, "replicates": self.config["replicates"]}
        for key in ("failed_fits", "separated_fits"):
            fields[key] = sum(block[key] for size in usable for block in size["methods"].values())
        if not usable:
            fields |= {
                "status": UNATTAINABLE,
                "message": "No size leaves rows to validate on: set n.",
            }
        return self.result(fields, warnings, tables.stacked(rows) if rows else None)

    def _sizes(
        self, scenario: Scenario, estimated: Estimated | None
    ) -> Steps[list[dict[str, Any]]]:
        """As in the paper, from the summary numbers alone, with normal predictors."""
        sizes = []
        scenario = replace(scenario, horizon=None, follow_up=None)
        common = {"scenario": scenario, "replicates": 2}
        common |= {key: self.config[key] for key in ("precision", "seed")}
        for name, criterion in (("standard", Criterion("median")), ("prap", self.criteria[0])):
            run = SizeRun(common | {"criterion": criterion})
            run.estimated = estimated if name == "prap" else None
            found = yield from within(f"{name} size", run.steps())
            record = found.to_dict()
            kept = {key: record[key] for key in ("status", "message", "n", "interval", "analytic")}
            sizes.append({"name": name, "criterion": record["criteria"][0]["criterion"], **kept})
            sizes[-1]["n_at_limits"] = record.get("estimated", {}).get("n_at_limits")
        return sizes

    def _not_allowed_for(self, n: int, columns: tables.Columns) -> list[str]:
        (goal,) = goals_of(self.criteria[0], {"slope": 1.0}, self.cohort.outcome)
        return [
            Caution(
                f"The sizes assume normal predictors, and n = {n:,} does not allow for what "
                f"follows; `ssray size` on these data does. {deciding}"
            )
            for deciding in fit_notes.deciding_fits(
                goal, columns, Mle(), self.cohort.outcome, "its PrAP"
            )
        ]

    def _unusable(self, size: dict[str, Any]) -> str:
        if size["n"] is None:
            return f"There is no {size['name']} size. {size['message']}"
        return (
            f"The {size['name']} size, {size['n']:,}, leaves too few of the "
            f"{self.cohort.sample.n:,} rows to validate on, so it is not resampled."
        )

    def _compare(self, sizes: list[dict[str, Any]], warnings: list[str]) -> Steps[list[Table]]:
        """Adds each method's summary to each size."""
        cohort, names = self.cohort, OBSERVED[self.cohort.outcome]
        requests = {s["n"]: Request(s["n"], 0, self.config["replicates"]) for s in sizes}
        splits = Splits(cohort.sample, list(self.methods.values()), self.config["seed"])
        batches = yield Simulate("splits", splits, list(requests.values()), names, "resampling")
        optimal = {name: 1.0 if name == "slope" else None for name in names}
        acceptable = acceptable_ranges(self.criteria, {"slope": 1.0})
        rows = []
        for size in sizes:
            request, batch = requests[size["n"]], batches[list(requests).index(size["n"])]
            size |= {"validation_rows": cohort.sample.n - request.n, "methods": {}}
            for m, (name, method) in enumerate(self.methods.items()):
                columns = tables.columns_of(batch, m, names)
                size["methods"][name] = tables.method_summary(
                    method, columns, optimal, acceptable, cohort.names
                )
                rows.append(tables.table_rows(request, name, method, columns, size=size["name"]))
                if size["name"] == "prap" and name == "mle":
                    warnings += self._not_allowed_for(request.n, columns)
            warnings += fit_notes.fit_warnings(
                size["methods"], self.methods, request, cohort.outcome, batch.note
            )
            # The variances from developing and from validating are as 1 / n to 1 / the rest.
            widening = math.sqrt(cohort.sample.n / size["validation_rows"]) - 1.0
            if widening > _NOTABLE_WIDENING:
                warnings.append(
                    f"At n = {request.n:,} only {size['validation_rows']:,} rows remain to "
                    "validate on. Their noise widens the slope's distribution by about "
                    f"{widening:.0%}, so PrAP is understated."
                )
        return rows
