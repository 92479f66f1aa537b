"""`assess`: an existing model's performance in the user's rows, and whether they were enough."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.kept import Kept
from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.base.phrases import listed, with_article
from ssray.families.family import EventFamily
from ssray.measures import observed
from ssray.measures.summary import Assessed
from ssray.results.records import AssessRecord
from ssray.runs.internal_validation.by_centre import by_centre
from ssray.runs.own_data import assessed_curves
from ssray.runs.own_data.existing_rows import load_predicted, predicted_by
from ssray.runs.own_data.saved_model import SavedModel
from ssray.runs.procedure import Procedure
from ssray.runs.run import Finished, Run
from ssray.runs.settings import Settings

_COMPARED = ("c_statistic", "r2", "brier", "mse", "net_benefit")
_FEWEST_FOR_INTERVALS, _FEWEST_IN_A_GROUP = 25, 5  # of whatever is scarce
_FOLLOWED = 10


class AssessRun(Run):
    simulates = fits_data = False

    def __init__(self, settings: Settings) -> None:
        model = None if settings.model is None else SavedModel.read(settings.model)
        settings.settle(model=model)
        if model and model.record.outcome != settings.scenario.outcome:
            if settings.scenario.outcome != "binary":
                raise InputError(
                    f"The model is for {with_article(model.record.outcome)} outcome.", key="model"
                )
            settings.settle(scenario=replace(settings.scenario, outcome=model.record.outcome))
        super().__init__(settings)
        self._measures = self.outcome.validator.measures
        if settings.data is None:
            raise InputError(
                "data.path is missing. For example: ssray assess data.path=cohort.csv "
                "data.outcome=death data.risk=predicted",
                key="data.path",
            )
        for group in (settings, settings.width):
            group.check_outcome(self.outcome.name)
        self.cohort, notes = load_predicted(self.command, settings.data, self.outcome, model)
        self.warnings += notes + self.cohort.repeated_rows(True, False)
        self.warnings += no_effect(
            settings.scenario.numbers(), " on `assess`, which uses the rows as they are"
        )
        if not settings.compares:
            self.warnings += no_effect(
                settings.width.among(["c_difference"]), " without data.rival"
            )
        if not (settings.threshold and "net_benefit" in self._measures):
            self.warnings += no_effect(settings.width.among(["net_benefit"]), " without threshold")
        if self._scarce(np.ones(self.cohort.sample.n, bool)) < 2:
            raise InputError(
                "The data have too few of one outcome to assess a model.", key="data.outcome"
            )
        if model and model.data.competing and settings.data.competing is None:
            self.warnings.append(
                Caution(
                    "The model predicts risks that allow for competing events, but none are named "
                    "here. If there were some, the observed risks are too high.",
                    "Name them in data.competing.",
                    "data.competing",
                )
            )
        if model and (model.data.rows, model.data.events) == (
            self.cohort.sample.n,
            self.cohort.summary.events,
        ):
            self.warnings.append(
                Caution(
                    "These data have as many rows and events as those that the model was fitted "
                    "to. If they are the same patients, its performance here is too hopeful."
                )
            )

    def _scarce(self, rows: np.ndarray) -> int:
        part = self.rows.sample.take(np.flatnonzero(rows))
        return int(self.outcome.family.scarce(part, np.arange(part.n)).rows.sum())

    def procedure(self) -> Procedure[Finished]:
        cohort, family, models = self.rows, self.outcome.family, predicted_by(self.rows)
        first, sample, threshold, overall = models[0], cohort.sample, None, 0.0
        if isinstance(family, EventFamily):
            overall = family.observed_risk(sample, np.ones(sample.n, bool))
            threshold = self.settings.threshold or min(overall, 0.999)
        own, *others = (observed.estimates(rows, threshold) for rows in models)
        performance = {name: first.assessed(name, one) for name, one in own.items()}
        rival = difference = p_value = None
        for theirs in others:
            rival = {name: first.assessed(name, one) for name, one in theirs.items()}
            difference = {
                name: first.assessed("", observed.difference(own[name], theirs[name]))
                for name in own
                if name in _COMPARED
            }
            gap = difference[self.outcome.assumptions.strength]
            if gap.standard_error:
                p_value = 2.0 * float(ndtr(-abs(gap.value or 0.0) / gap.standard_error))
            if "c_statistic" in difference:
                performance["c_difference"] = gap
        subgroups = {
            name: observed.performance(first.take(np.flatnonzero(rows)), threshold)
            if self._scarce(rows) >= _FEWEST_IN_A_GROUP
            else {}
            for name, rows in cohort.groups.items()
        }
        notes, centres = self._cautions(subgroups), None
        if cohort.centres:
            as_it_is = Kept(tuple(cohort.as_it_stands(-len(models))), new_intercept=False)
            centres, cautions = yield from by_centre(cohort, Analysis(as_it_is), Settings.seed)
            notes += cautions
        targets = self._targets()
        widths = {name: _width(name, performance[name], overall) for name in targets}
        sizes = {
            name: observed.rows_for(
                name,
                performance[name],
                target * (overall if name == "net_benefit" else 1.0),
                sample.n,
            )
            for name, target in targets.items()
        }
        sizes |= self.outcome.validator.floors
        n = max(filter(None, sizes.values())) if sizes and all(sizes.values()) else None
        record = AssessRecord(
            **self.header(notes),
            rows=sample.n,
            events=cohort.summary.events,
            threshold=threshold,
            performance=performance,
            rival=rival,
            difference=difference,
            p_value=p_value,
            subgroups=subgroups or None,
            by_centre=centres,
            calibration=assessed_curves.smooth_curve(first),
            calibration_groups=assessed_curves.groups(first),
            decision_curve=assessed_curves.decision_curve(models, overall) if threshold else [],
            widths=widths,
            targets=targets,
            by_measure=sizes,
            n=n,
            more_needed=n and max(n - sample.n, 0),
        )
        return Finished(record)

    def _targets(self) -> dict[str, float]:
        settings = self.settings
        names = [*self._measures, *(["c_difference"] if settings.compares else [])]
        return {
            name: width
            for name in names
            if (width := getattr(settings.width, name))
            and (name != "net_benefit" or settings.threshold)
        }

    def _cautions(self, subgroups: dict[str, dict[str, Assessed]]) -> list[str]:
        cautions: list[str] = []
        sample = self.rows.sample
        scarce = self.outcome.family.scarce(sample, np.arange(sample.n))
        if scarce.rows.sum() < _FEWEST_FOR_INTERVALS:
            cautions.append(
                Caution(
                    f"With fewer than {_FEWEST_FOR_INTERVALS} {scarce.as_rows}, the intervals may "
                    "be too narrow, and the number needed is rough."
                )
            )
        if sample.time is not None and (left := np.sum(sample.time >= sample.horizon)) < _FOLLOWED:
            cautions.append(
                Caution(
                    f"Only {left:,} of these patients were followed to time {sample.horizon:g}, so "
                    "the observed risks there are less sure than their intervals say."
                )
            )
        if few := [name for name, found in subgroups.items() if not found]:
            cautions.append(
                Caution(
                    f"No measure is given for {listed(few)}, with fewer than {_FEWEST_IN_A_GROUP} "
                    f"{scarce.as_rows}."
                )
            )
        return cautions


def _width(name: str, found: Assessed, overall: float) -> float | None:
    """That for net benefit is standardised, as in `validation`."""
    if found.interval is None:
        return None
    return (found.interval[1] - found.interval[0]) / (overall if name == "net_benefit" else 1.0)
