"""`resample`: the paper's case study, on the user's rows."""

import math
from dataclasses import replace
from typing import Any

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.mle import Mle
from ssray.analysis.steps.imputation import Imputation
from ssray.base import limits
from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.base.quantity import SLOPE
from ssray.measures.criterion import Criterion
from ssray.measures.goals import goals_of
from ssray.population.scenario import UNSURE_KEYS, Scenario
from ssray.results.batches import Batch, Request
from ssray.results.records import ResampledSize, ResampleRecord, SizeRecord
from ssray.results.stored import Table
from ssray.runs import summaries
from ssray.runs.checks import troubled_fits
from ssray.runs.commands.size import SizeRun
from ssray.runs.internal_validation.findings import fit_all_rows, validate
from ssray.runs.own_data.file_scenario import completed, subgroup_notes
from ssray.runs.own_data.strength import Strength
from ssray.runs.procedure import Procedure, Simulate, within
from ssray.runs.replicates.own_rows import OwnRows, Splits
from ssray.runs.run import Finished, Run
from ssray.runs.settings import RESAMPLES, Settings
from ssray.search.planner import UNATTAINABLE
from ssray.settings import checks

_FEWEST_LEFT = 20
_NOTABLE_WIDENING = 0.1


class ResampleRun(Run):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.check_methods(self.rows.sample.units.variables, self.rows.gaps is not None)
        if self.rows.gaps is not None and not all(
            one.imputation for one in settings.method.values()
        ):
            raise InputError(
                "`resample` compares methods on the same rows, and a model of the complete rows "
                "cannot predict for those with gaps. Give every method an imputation, or none.",
                key="method.imputation",
            )
        if self.rows.centres:
            self.warnings += no_effect(["data.centre"], " on `resample`, whose splits are random")
        if [(c.name, c.has_formula) for c in settings.criterion] != [("prap", True)]:
            raise InputError(
                "`resample` takes criterion=prap on the slope, and always adds the standard size. "
                "For any other criterion, run `ssray size` and pass its answer as n."
            )
        self._splits = checks.whole("replicates", settings.replicates, 2, limits.REPLICATES)
        self._most = max(self.rows.sample.n - _FEWEST_LEFT, 2)
        if settings.n is not None:
            sizes = (checks.whole("n", n, 2, self._most) for n in checks.as_list(settings.n))
            settings.settle(n=list(dict.fromkeys(sizes)))
        self.fitted = fit_all_rows(self.rows, self._plain, settings.seed)
        self.warnings += self._unused() + self.rows.repeated_rows(True, settings.n is None)
        self.warnings += self.rows.tuning_on_rows(settings.method.values())
        self.warnings += subgroup_notes(self.rows, simulated=False)

    @property
    def _plain(self) -> Analysis:
        """Maximum likelihood, with the first method's imputation."""
        steps = next(iter(self.settings.method.values())).steps
        return Analysis(Mle(), tuple(step for step in steps if isinstance(step, Imputation)))

    def _unused(self) -> list[str]:
        settings, stated = self.settings, self.settings.scenario
        if settings.n:
            keys = [*stated.numbers(), *settings.among(["precision"])]
            if settings.criterion[0].probability != Criterion().probability:
                keys.append("criterion.probability")
            return no_effect(keys, " when n is given")
        scenario = completed(stated, self.rows)[0]  # refuses data outside the limits now
        used = stated.among(
            [
                *self.outcome.assumptions.needs,
                "dropout",
                *(["r2", "nagelkerke"] if not stated.c_statistic else []),
            ]
        )
        why = " on the simulated sizes, which are for the slope with normal predictors"
        return [
            *self.outcome.assumptions.contradictions(scenario),
            *no_effect((k for k in stated.numbers() if k not in used), why),
        ]

    def procedure(self) -> Procedure[Finished]:
        cohort, settings, scenario, strength = self.rows, self.settings, None, None
        validation = yield from validate(cohort, self._plain, self.fitted, settings.seed, RESAMPLES)
        warnings = validation.warnings
        sizes = [ResampledSize(name="given", n=n) for n in settings.n or []]
        if not sizes:
            validated = validation.record.measures[self.outcome.assumptions.strength]
            scenario, strength = completed(settings.scenario, cohort, validated)
            scenario = self.outcome.assumptions.with_strength(scenario)
            sizes.append((yield from self._size("standard", scenario, Criterion("median"), None)))
            sizes.append((yield from self._size("prap", scenario, settings.criterion[0], strength)))
            warnings += strength.notes(sizes[-1].n_at_limits, "the sample size") if strength else []
        usable = [size for size in sizes if size.n and size.n <= self._most]
        warnings += [self._unusable(size) for size in sizes if size not in usable]
        warnings += troubled_fits.separated_fit(
            cohort.marked(self.fitted.separated), self._plain, self.outcome
        )
        requests = {size.n: Request(size.n, 0, self._splits) for size in usable if size.n}
        rows = OwnRows.of(cohort)
        splits = Splits(rows, list(settings.method.values()), settings.seed)
        step = Simulate("splits", splits, list(requests.values()), rows.quantities, "resampling")
        batches, tables = dict(zip(requests, (yield step), strict=True)), []
        for size in usable:
            tables += self._compare(size, requests[size.n or 0], batches[size.n or 0], warnings)
        record = ResampleRecord(
            **self.header(warnings),
            status="done" if usable else UNATTAINABLE,
            message=None if usable else "No size leaves rows to validate on: set n.",
            scenario=scenario,
            implied=self.outcome.assumptions.implied(scenario, cohort.sample.n)
            if scenario
            else None,
            estimated=strength.record(sizes[-1].n_at_limits) if strength else None,
            rows=cohort.sample.n,
            validation=validation.record,
            sizes=sizes,
            replicates=self._splits,
            **summaries.totals([one for size in usable for one in (size.methods or {}).values()]),
        )
        return Finished(record, summaries.stacked(tables))

    def _size(
        self, name: str, scenario: Scenario, criterion: Criterion, strength: Strength | None
    ) -> Procedure[ResampledSize]:
        """As in the paper, from the summary numbers alone, with normal predictors."""
        config = {key: getattr(self.settings, key) for key in ("precision", "seed")}
        unset: dict[str, Any] = dict.fromkeys(("horizon", "follow_up", *UNSURE_KEYS))
        config |= {"scenario": replace(scenario, **unset), "replicates": 2}
        run = SizeRun(Settings.read("size", config | {"criterion": criterion}))
        run.strength, run.illustrated = strength, False
        found = (yield from within(f"{name} size", run.procedure())).record
        assert isinstance(found, SizeRecord)
        kept = {
            key: getattr(found, key) for key in ("status", "message", "n", "interval", "analytic")
        }
        at_limits = found.estimated.n_at_limits if found.estimated else None
        return ResampledSize(
            name=name, criterion=found.criteria[0].criterion, n_at_limits=at_limits, **kept
        )

    def _unusable(self, size: ResampledSize) -> str:
        if size.n is None:
            return f"There is no {size.name} size. {size.message}"
        return (
            f"The {size.name} size, {size.n:,}, leaves too few of the {self.rows.sample.n:,} rows "
            "to validate on, so it is not resampled."
        )

    def _compare(
        self, size: ResampledSize, request: Request, batch: Batch, warnings: list[str]
    ) -> list[Table]:
        """Adds each method's summary to the size."""
        cohort, outcome, settings, rows = self.rows, self.outcome, self.settings, []
        optimal = {one: 1.0 if one.measure == "slope" else None for one in batch.fits[0].quantities}
        (goal,) = goals_of(settings.criterion[0], {SLOPE: 1.0}, outcome.words.label)
        size.validation_rows, size.methods = cohort.sample.n - request.n, {}
        for (name, analysis), fits in zip(settings.method.items(), batch.fits, strict=True):
            first = batch.fits[0] if size.methods else None
            size.methods[name] = summaries.method_result(
                analysis, fits, optimal, settings.criterion, cohort.names, first
            )
            rows.append(
                summaries.table_rows(request, name, analysis, fits, optimal, size=size.name)
            )
            if size.name == "prap" and name == "mle":
                sampled = troubled_fits.Sampled(fits[SLOPE], fits.failed, fits.separated)
                warnings += [
                    Caution(
                        f"The sizes assume normal predictors, and n = {request.n:,} does not allow "
                        f"for what follows. {deciding.fact}",
                        f"`ssray size` on these data allows for it. {deciding.advice}".strip(),
                        deciding.key,
                    )
                    for deciding in troubled_fits.deciding_fits(
                        goal, sampled, analysis, outcome, "its chance of an acceptable slope"
                    )
                ]
        warnings += troubled_fits.fit_warnings(
            size.methods, settings.method, request, outcome, batch.note
        )
        # The variances from developing and from validating are as 1 / n to 1 / the rest.
        widening = math.sqrt(cohort.sample.n / size.validation_rows) - 1.0
        if widening > _NOTABLE_WIDENING:
            warnings.append(
                f"At n = {request.n:,} only {size.validation_rows:,} rows remain to validate on. "
                f"Their noise widens the slope's distribution by about {widening:.0%}, so the "
                "chance of an acceptable slope is understated."
            )
        return rows
