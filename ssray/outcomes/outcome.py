"""What an outcome knows: its words, inputs, columns, formulas, population and measures.

Whatever needs the kernels is imported on first use, so that the formulas start without Numba.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.records import optional
from ssray.formulas.solving import slope_target
from ssray.measures.catalogue import MEASURES, measure_of, split
from ssray.measures.criterion import SLOPE_DEFAULTS, Criterion
from ssray.population.people import Individual, Person
from ssray.population.scenario import Scenario
from ssray.population.validating import Expected, Predictions, Risks, RiskSummary

if TYPE_CHECKING:
    from ssray.kernels.sample import Sample, Units
    from ssray.measures.scorer import Scorer
    from ssray.population.population import Population
    from ssray.population.predictors import Predictors

_VALIDATED = {
    "oe": "O/E",
    "net_benefit": "standardised net benefit",
    "residual_variance": "residual variance",
    "all": "all at once",
}


@dataclass(kw_only=True)
class Formulas:
    """None stands for a formula that does not cover this outcome or criterion."""

    riley: int = 0
    riley_criteria: list[int]
    pavlou: int | None = None
    refined: int | None = None
    c_adj: float | None = None
    r2_cox_snell: float | None = None
    overall_risk: float | None = optional()
    overall_risk_interval: list[float] | None = optional()
    riley_slope: float = SLOPE_DEFAULTS["target"]

    @property
    def best(self) -> int:
        return self.refined or self.riley


@dataclass
class FollowUp:
    horizon: float
    length: float | None
    censoring: str  # "data" or "dropout"


@dataclass(kw_only=True)
class Implied:
    """One model's strength in each of the usual measures."""

    c_statistic: float | None = None
    r2_cox_snell: float | None = None
    r2_nagelkerke: float | None = None
    r2_largest: float | None = None
    events_per_parameter: float | None = None
    participants_per_parameter: float | None = None


class Curve(NamedTuple):
    """A statistic against n, by formula."""

    label: str
    target: float
    at: Callable[[float], float]


class Observed(NamedTuple):
    """The user's rows, as the model for a population."""

    sample: "Sample"
    eta: Floats  # of their own fit
    effects: Floats


@dataclass
class ValidationPlan:
    scenario: Scenario  # with what the predictions imply, where it was not stated
    expected: Expected
    model: Predictions
    implied: Implied
    risks: RiskSummary | None = None
    notes: Sequence[str] = ()
    threshold: float | None = None


class Outcome(ABC):
    name: ClassVar[str]
    family: ClassVar[int]  # the kernels' data term

    # Words
    kind: ClassVar[str]
    model: ClassVar[str]
    usual_fit: ClassVar[str] = "maximum likelihood"
    in_r: ClassVar[str]  # the function that fits it
    labels: ClassVar[Mapping[str, str]] = {}  # for measures and keys, where they are its own
    coefficients_note: ClassVar[str] = ""
    ratio: ClassVar[str] = ""  # what the exponential of a coefficient is
    predicted: ClassVar[str] = "value"

    # Inputs and columns
    strength: ClassVar[str]  # the key, and the measure, that says how good the true model is
    needs: ClassVar[tuple[str, ...]]  # the keys that a simulation must have
    assumes: ClassVar[tuple[str, ...]]  # and the numbers that it takes
    has_events: ClassVar[bool] = False
    timed: ClassVar[bool] = False

    measures: ClassVar[tuple[str, ...]]
    observed: ClassVar[tuple[str, ...]]  # the slope and two more, which need no true model
    riley_criteria: ClassVar[tuple[str, ...]]
    validated: ClassVar[tuple[str, ...]]  # the `width.*` keys that a validation study has
    validation_floors: ClassVar[Mapping[str, int]] = {}  # sizes that it needs whatever the widths
    validation_source: ClassVar[str]

    def label(self, column: str) -> str:
        column, group = split(column)
        if group:
            return f"{self.label(column)} in {group}"
        person = "" if column in MEASURES else f" {column.rpartition('_')[2]}"
        return self.labels.get(column) or MEASURES[measure_of(column)].label + person

    def width_label(self, name: str) -> str:
        return _VALIDATED.get(name) or self.label(name)

    def formulas(
        self,
        scenario: Scenario,
        criteria: Sequence[Criterion],
        wanted: Collection[str] = ("pavlou", "refined"),
    ) -> Formulas:
        on_slope = [criterion for criterion in criteria if criterion.measure == "slope"]
        targets = [slope_target(c) for c in on_slope if c.name in ("median", "mean")]
        slope = max((t for t in targets if 0.0 < t < 1.0), default=SLOPE_DEFAULTS["target"])
        found = self._riley(scenario, slope)
        more = self._other_formulas(scenario, on_slope, wanted)
        return replace(found, riley=max(found.riley_criteria), riley_slope=slope, **more)

    @abstractmethod
    def _riley(self, scenario: Scenario, slope: float) -> Formulas: ...

    def _other_formulas(
        self, scenario: Scenario, criteria: Sequence[Criterion], wanted: Collection[str]
    ) -> dict[str, Any]:
        return {}

    @abstractmethod
    def riley_keys(self, scenario: Scenario) -> list[str]:
        """The numbers that Riley's criteria take from this scenario."""

    def curve(self, scenario: Scenario, criterion: Criterion) -> Curve:
        """Riley's first criterion, solved for the slope."""
        slopes = np.linspace(0.3, 0.995, 70)
        sizes = np.array([self._riley(scenario, slope).riley_criteria[0] for slope in slopes])
        slopes, sizes = slopes[sizes > 0], sizes[sizes > 0]
        target = self.formulas(scenario, [criterion], ()).riley_slope
        return Curve(
            "Expected calibration slope",
            target,
            lambda n: float(np.interp(n, sizes, slopes, np.nan, np.nan)),
        )

    def riley_sizes(self, formulas: Formulas) -> list[int]:
        """Of those criteria that ask for an n of their own."""
        return formulas.riley_criteria

    @abstractmethod
    def near_strengths(self, value: float) -> list[float]:
        """A little weaker and stronger."""

    @abstractmethod
    def information(self, strength: float) -> float:
        """Roughly, n for the slope goes as one over this."""

    def rarer_share(self, scenario: Scenario) -> float | None:
        """Of the events, or of whatever else is scarce."""
        return scenario.prevalence

    def implied(
        self, scenario: Scenario, n: int | None, population: "Population | None" = None
    ) -> Implied:
        """In this population or, with none, for normal predictors."""
        return Implied(
            participants_per_parameter=n and scenario.predictors and n / scenario.predictors
        )

    def contradictions(self, scenario: Scenario) -> Iterator[str]:
        yield from ()

    def unused_in_formulas(self, stated: Scenario, scenario: Scenario) -> Iterator[str]:
        """Notes. `scenario` also has the numbers from a file."""
        yield from ()

    @abstractmethod
    def unused_in_simulation(
        self, stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
    ) -> Iterator[str]: ...

    def gives_strength(self, scenario: Scenario) -> bool:
        return getattr(scenario, self.strength) is not None

    def with_strength(self, stated: Scenario, population: "Population | None" = None) -> Scenario:
        """Where it is stated in another measure: this population's, or for normal predictors."""
        return stated

    def require(self, scenario: Scenario, but: Collection[str] = ()) -> None:
        """What a population needs. Its strength may be given in any measure."""
        given = [*but, self.strength] if self.gives_strength(scenario) else but
        scenario.require(*(key for key in self.needs if key not in given))

    def completed(self, stated: Scenario) -> Scenario:
        """With what a simulation needs, where other inputs give it."""
        return stated

    @abstractmethod
    def own_numbers(self, sample: "Sample") -> dict[str, float]:
        """What the user's rows say of the scenario, apart from its strength."""

    def restated(self, scenario: Scenario, observed: Observed) -> dict[str, float]:
        """The rows' own numbers, where the scenario changes what they would be."""
        return {}

    def population(self, scenario: Scenario, observed: Observed | None = None) -> "Population":
        from ssray.population.predictors import FileRows, SampledPredictors

        self.require(scenario)
        if observed is not None:
            rows = FileRows(observed.sample.design, observed.sample.units)
            return self._calibrated(scenario, rows, observed.effects, observed)
        if scenario.sampler is None:
            return _generated(self, scenario)
        sampled = SampledPredictors(scenario.sampler, scenario.parameters)
        return self._calibrated(scenario, sampled, scenario.relative_effects(), None)

    @abstractmethod
    def _calibrated(
        self,
        scenario: Scenario,
        predictors: "Predictors",
        effects: Floats,
        observed: Observed | None,
    ) -> "Population": ...

    def follow_up(
        self, stated: Scenario, population: "Population", sample: "Sample | None"
    ) -> tuple[FollowUp | None, list[str]]:
        """The time scale that was simulated, and notes on it."""
        return None, []

    def people(
        self, population: "Population", individual: Individual, threshold: float | None
    ) -> tuple[dict[str, Person], float | None]:
        """Whose risks are followed, and the threshold for a risk."""
        for name in ["individual.*"] * bool(individual.stated()) + ["threshold"] * bool(threshold):
            raise InputError(f"{name} does not apply to a {self.name} outcome: it has no risks.")
        return {}, None

    @abstractmethod
    def scorer(
        self, population: "Population", threshold: float, people: dict[str, Person], exact: bool
    ) -> "Scorer":
        """`exact` is for a linear model of normal predictors."""

    @abstractmethod
    def observed_measures(self, sample: "Sample", eta: Floats) -> tuple[float, float]:
        """Those of `observed` after the slope. NaN where these rows cannot give one."""

    def formula_widths(self, plan: ValidationPlan, n: int) -> dict[str, float] | None:
        """Of a validation study's intervals. None if only a simulation gives them."""
        return None

    @abstractmethod
    def observed_width(self, name: str, sample: "Sample", threshold: float | None) -> float:
        """In one validation study, whose only predictor is the model's linear predictor."""

    @abstractmethod
    def to_validate(
        self, stated: Scenario, expected: Expected, risks: Risks, column: Floats | None
    ) -> ValidationPlan: ...

    @abstractmethod
    def prediction(self, eta: Floats, units: "Units") -> Floats: ...


@lru_cache(maxsize=32)  # the points of a sweep often share a scenario
def _generated(outcome: Outcome, scenario: Scenario) -> "Population":
    from ssray.population.predictors import GeneratedPredictors

    return outcome._calibrated(
        scenario, GeneratedPredictors(scenario), scenario.relative_effects(), None
    )
