"""Updating an existing model. Its linear predictor is one more predictor, the last."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.kept import Kept
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.quantity import SLOPE, Quantity
from ssray.outcomes.outcome import Outcome
from ssray.population.existing import EXTENDED, LEVEL_AND_SLOPE, LEVEL_ONLY
from ssray.population.scenario import TRUTH_KEYS, UNSURE_KEYS, Scenario
from ssray.runs.replicates.simulation import Simulation
from ssray.runs.settings import Settings

if TYPE_CHECKING:
    from ssray.data.cohort import Cohort

_MEAN_RISK, _LEVEL = Quantity("mean_risk"), Quantity("calibration_in_the_large")


class Updating:
    def __init__(self, settings: Settings, outcome: Outcome, cohort: "Cohort | None") -> None:
        self._settings, self._outcome, self._cohort = settings, outcome, cohort
        self._strength = outcome.assumptions.strength
        existing = settings.existing
        existing.check_outcome(outcome.name)
        self._refuse_what_cannot_go_with_it()
        self.markers = len(cohort.names) - 1 if cohort else settings.scenario.predictors or 0
        if self.markers and existing.update:
            raise InputError(
                "existing.update is for a model that gets no new predictors. With them, its "
                "intercept and slope are always fitted too.",
                key="existing.update",
            )
        self.kind = EXTENDED if self.markers else existing.update or LEVEL_AND_SLOPE
        if self.kind == LEVEL_ONLY:
            self._check_level_only()

    @classmethod
    def of(cls, settings: Settings, outcome: Outcome, cohort: "Cohort | None") -> "Updating | None":
        if settings.existing.stated() or (cohort and cohort.predictions is not None):
            return cls(settings, outcome, cohort)
        return None

    def _refuse_what_cannot_go_with_it(self) -> None:
        settings, cohort, stated = self._settings, self._cohort, self._settings.scenario
        numbers = settings.existing.among(set(settings.existing.stated()) - {"update"})
        if cohort and cohort.predictions is None:
            raise InputError(
                "data.risk is missing: with a file, give the existing model's column.",
                key="data.risk",
            )
        if cohort and numbers:
            raise InputError(
                f"{min(numbers)} cannot be set: data.risk gives the existing model.",
                key=min(numbers),
            )
        if not cohort and getattr(settings.existing, self._strength) is None:
            key = f"existing.{self._strength}"
            raise InputError(f"{key} is missing: say how well the existing model does.", key=key)
        if settings.command == "fit":
            return
        clashing = stated.among(
            [*UNSURE_KEYS, "sampler", *(TRUTH_KEYS if cohort else TRUTH_KEYS[2:])]
        )
        clashing += settings.missing.among(["in_use"]) + settings.centres.among(["icc", "slope_sd"])
        clashing += settings.data.among(["truth", "centre"]) if settings.data else []
        if not isinstance(stated.correlation, float):
            clashing.append("scenario.correlation, as a matrix,")
        for key in clashing:
            raise InputError(f"{key} cannot go with an existing model.", key=key)

    def _check_level_only(self) -> None:
        settings = self._settings
        if (
            any(one.name != "mle" or one.steps for one in settings.method.values())
            or len(settings.method) > 1
        ):
            raise InputError(
                "existing.update=intercept fits one number, and takes no method.", key="method"
            )
        if settings.command == "size" and any(c.measure == "slope" for c in settings.criterion):
            raise InputError(
                "A new intercept leaves the calibration slope as it is, so the slope cannot size "
                "it. Give criterion.measure=improvement, or another measure.",
                key="criterion.measure",
            )

    def with_its_predictor(self, stated: Scenario) -> Scenario:
        """For now the markers and the existing model have equal effects."""
        own = getattr(self._settings.existing, self._strength)
        if self._cohort:
            return stated
        if not self.markers:
            for key in stated.among(["c_statistic", "r2", "nagelkerke"]):
                if getattr(stated, self._strength) != own:
                    raise InputError(
                        f"Recalibration leaves the model as strong as it is, so leave out {key}. "
                        "To add markers, give their number as scenario.predictors.",
                        key=key,
                    )
            stated.refuse(
                ["effects", "noise_predictors", "binary_predictors"], "the existing model"
            )
            return replace(stated, predictors=1, **{self._strength: own})
        effects = [*stated.relative_effects().tolist(), 1.0]
        return replace(stated, predictors=self.markers + 1, effects=effects, noise_predictors=0)

    def with_its_share(
        self, scenario: Scenario, simulated: Callable[[Scenario], Simulation]
    ) -> Scenario:
        """The markers' effects are scaled until the existing model alone has its own strength."""
        if self._cohort or not self.markers:
            return scenario
        wanted, markers = (
            getattr(self._settings.existing, self._strength),
            scenario.relative_effects()[:-1],
        )

        def with_share(share: float) -> Scenario:
            return replace(scenario, effects=[*(share * markers).tolist(), 1.0 - share])

        def excess(share: float) -> float:
            simulation = simulated(with_share(share))
            line = self._calibrated(simulation, 1.0)
            return simulation.new_judge().of_a_model(line, [Quantity(self._strength)])[0] - wanted

        whole = getattr(self._outcome.assumptions.with_strength(scenario), self._strength)
        key = f"existing.{self._strength}"
        if whole < wanted - 1e-9:
            raise InputError(
                f"{key}={wanted:g} is above the {whole:.3g} of the model with its new markers, "
                f"which scenario.{self._strength} gives.",
                key=key,
            )
        if whole < wanted + 1e-4:
            return with_share(0.0)
        if excess(0.99) > 0.0:
            raise InputError(
                f"{key}={wanted:g} is too low for a model whose markers are so closely correlated "
                "with it. Lower scenario.correlation.",
                key=key,
            )
        return with_share(round(brentq(excess, 0.0, 0.99, xtol=1e-4), 5))

    @staticmethod
    def _calibrated(simulation: Simulation, slope: float) -> Floats:
        """The coefficients at which the last predictor has this calibration slope."""
        line = np.zeros(simulation.predictors + 1)
        line[[0, -1]] = simulation.population.mu, simulation.population.sigma
        line[-1] *= simulation.new_judge().of_a_model(line, [SLOPE])[0] / slope
        return line

    def coefficients(self, simulation: Simulation) -> Floats:
        """Of the existing model as it stands."""
        if self._cohort:
            return self._cohort.as_it_stands()
        existing, judge = self._settings.existing, simulation.new_judge()
        line = self._calibrated(simulation, existing.slope or 1.0)
        if not self._outcome.has_events:
            off = judge.of_a_model(line, [_LEVEL])[0] - (existing.calibration_in_the_large or 0.0)
            line[0] += off / simulation.population.units.y_scale
            return line
        wanted = judge.optimal([_MEAN_RISK])[_MEAN_RISK] / (existing.oe or 1.0)
        if wanted >= 0.999:
            raise InputError(
                f"existing.oe={existing.oe:g} is impossible: the model's mean risk would be "
                f"{wanted:.3g}.",
                key="existing.oe",
            )

        def excess(intercept: float) -> float:
            return judge.of_a_model(np.r_[intercept, line[1:]], [_MEAN_RISK])[0] - wanted

        reach = 12.0 + 4.0 * abs(line[-1]) + abs(math.log(wanted))
        line[0] = brentq(excess, -reach, reach, xtol=1e-9)
        return line

    def analyses(self, stated: list[Analysis], coefficients: Floats) -> list[Analysis]:
        if self.kind != LEVEL_ONLY:
            return stated
        return [Analysis(Kept(tuple(coefficients), new_intercept=True))]
