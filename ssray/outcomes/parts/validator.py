"""How a study that validates a model of an outcome is sized."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

from ssray.base import limits
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.base.phrases import listed
from ssray.outcomes.parts.assumptions import Assumptions, Implied
from ssray.outcomes.parts.risk_assumptions import RiskAssumptions, differ
from ssray.population.quadrature import Points
from ssray.population.risk_model import (
    STANDARD_NORMAL,
    RiskModel,
    normal_theory,
)
from ssray.population.scenario import Scenario
from ssray.population.two_models import TwoModels, two_models
from ssray.population.validating import Expected, Predictions, Risks, RiskSummary, Rival
from ssray.settings import checks

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample
    from ssray.population.population import Population


@dataclass
class ValidationPlan:
    scenario: Scenario  # with what the predictions imply, where it was not stated
    expected: Expected
    model: Predictions
    implied: Implied
    risks: RiskSummary | None = None
    notes: Sequence[str] = ()
    threshold: float | None = None
    pair: TwoModels | None = None  # where a second model is compared with it
    follow_up: RiskModel | None = None  # a file's own


@dataclass(frozen=True)
class Validator(ABC):
    assumptions: Assumptions

    measures: ClassVar[tuple[str, ...]]  # the `width.*` keys that a validation study has
    floors: ClassVar[Mapping[str, int]] = {}  # sizes that it needs whatever the widths
    source: ClassVar[str]

    def formula_widths(self, plan: ValidationPlan, n: int) -> dict[str, float] | None:
        """Of a validation study's intervals. None if only a simulation gives them."""
        return None

    @abstractmethod
    def observed_width(self, name: str, sample: "Sample", threshold: float | None) -> float:
        """In one validation study, whose only predictor is the model's linear predictor."""

    @abstractmethod
    def plan(
        self,
        stated: Scenario,
        expected: Expected,
        risks: Risks,
        column: Floats | None,
        follow_up: RiskModel | None = None,
    ) -> ValidationPlan: ...

    def follow_up_in(self, sample: "Sample", eta: Floats) -> RiskModel | None:
        """Of the user's rows, whose calibrated linear predictor this is."""
        return None

    def population(self, plan: ValidationPlan, plain: "Population") -> "Population":
        """That gives outcomes to the plan's linear predictor. `plain` is the scenario's own."""
        return plain

    def compared(self, plan: ValidationPlan, rival: Rival) -> TwoModels:
        raise InputError("Only models of a risk can be compared here.", key="rival.c_statistic")

    def unused(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        """Notes, on keys that only this outcome has."""
        yield from ()


class RiskValidator(Validator):
    assumptions: RiskAssumptions

    def _completed(self, stated: Scenario) -> Scenario:
        return stated

    def _true_model(self, scenario: Scenario) -> RiskModel:
        return self.assumptions.plain_model(scenario)

    @abstractmethod
    def _normal_predictions(self, scenario: Scenario) -> tuple[RiskModel, float, float]:
        """The true model, and the mean and SD of a linear predictor that fits the scenario."""

    def plan(
        self,
        stated: Scenario,
        expected: Expected,
        risks: Risks,
        column: Floats | None,
        follow_up: RiskModel | None = None,
    ) -> ValidationPlan:
        scenario = self.assumptions.with_strength(self._completed(stated))
        source = "data.risk" if column is not None else "".join(risks.among(["normal", "beta"]))
        model = follow_up or self._true_model(scenario)
        if (points := risks.points(model, column)) is None:
            _, mu, sigma = self._normal_predictions(scenario)
            if follow_up:
                theory = normal_theory(follow_up, scenario.prevalence, scenario.c_statistic)
                mu, sigma = theory.mu, theory.sigma
            truth = Points(mu + sigma * STANDARD_NORMAL.values, STANDARD_NORMAL.weights)
            predictions = Predictions.of_truth(truth, model, expected)
        else:
            predictions = Predictions.of(points, model, expected)
        implied = predictions.summary(source or "normal", model)
        own: dict[str, Any] = {
            name: checks.number(f"The {name} that {source} implies", getattr(implied, name), *ends)
            for name, ends in (
                ("prevalence", limits.PREVALENCE_IN_FORMULAS),
                ("c_statistic", limits.C_STATISTIC),
            )
            if getattr(scenario, name) is None
        }
        scenario = replace(scenario, **own)
        notes = list(self.assumptions.contradictions(scenario))
        if (
            differ(implied.prevalence, scenario.prevalence, 0.1)
            or abs(implied.c_statistic - (scenario.c_statistic or 0.0)) > 0.02
        ):
            keys = listed(filter(None, [source, *expected.among(["oe", "slope"])]))
            notes.append(
                Caution(
                    "The model's assumed predictions and calibration imply an event proportion of "
                    f"{implied.prevalence:.3g} and a C of {implied.c_statistic:.3f}, against the "
                    f"stated {scenario.prevalence:.3g} and {scenario.c_statistic:.3g}.",
                    advice="The slope, net benefit and any simulation follow the predictions, so "
                    f"check that they are this population's{f' ({keys})' if keys else ''}.",
                )
            )
        strengths = self.assumptions.implied(scenario, None, implied if len(own) == 2 else None)
        return ValidationPlan(
            scenario, expected, predictions, strengths, implied, notes, follow_up=follow_up
        )

    def compared(self, plan: ValidationPlan, rival: Rival) -> TwoModels:
        for name in ("c_statistic", "correlation"):
            if getattr(rival, name) is None:
                raise InputError(
                    f"rival.{name} is missing. A second model needs, for example: "
                    "rival.c_statistic=0.78 rival.correlation=0.8",
                    key=f"rival.{name}",
                )
        model, scenario = plan.follow_up or self._true_model(plan.scenario), plan.scenario
        numbers = scenario.c_statistic, rival.c_statistic, rival.correlation
        return two_models(model, scenario.prevalence, *numbers)
