"""What result.json holds, for each command. A new field needs a default, for older folders."""

import platform
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from typing import Any, Self

from ssray.base.notes import Note
from ssray.base.records import inlined, optional
from ssray.data.summary import DataSummary, Term
from ssray.measures.summary import Assessed, Summary
from ssray.outcomes.parts.assumptions import FollowUp, Implied
from ssray.outcomes.parts.formulas import FormulaSizes
from ssray.population.centres import Centres
from ssray.population.scenario import Scenario
from ssray.population.validating import RiskSummary, Rival
from ssray.version import __version__

FORMAT = 1
FAILED = "failed"
BOOTSTRAP, CROSS_VALIDATION = "bootstrap", "cross_validation"


@cache
def versions() -> dict[str, str]:
    found = {"ssray": __version__, "python": platform.python_version()}
    for package in ("numpy", "scipy", "numba", "ray", "scikit-learn", "lightgbm", "python-glmnet"):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return found


@dataclass(kw_only=True)
class NoteParts:
    """A note, taken apart."""

    text: str
    fact: str
    advice: str
    key: str | None

    @classmethod
    def of(cls, text: str) -> Self:
        note = text if isinstance(text, Note) else Note(text)
        return cls(text=str(note), fact=note.fact, advice=note.advice, key=note.key)


@dataclass(kw_only=True)
class Requirement:
    criterion: str
    in_words: str


@dataclass(kw_only=True)
class Judged(Requirement):
    statistic: str
    measure: str
    target: float
    estimate: float | None
    mcse: float | None

    @property
    def is_a_probability(self) -> bool:
        return self.statistic.startswith("Pr(")


@dataclass(kw_only=True)
class Tuning:
    name: str
    mean: float
    sd: float | None
    median: float
    q025: float
    q975: float
    at_grid_end: float | None


@dataclass(kw_only=True)
class RiskPoint:
    percentile: float
    true_risk: float
    median: float | None
    q025: float | None
    q975: float | None
    width: float | None
    wrong_side: float


@dataclass(kw_only=True)
class Counts:
    failed_fits: int
    separated_fits: int = 0


@dataclass(kw_only=True)
class Paired:
    """One measure of a method, less the first method's on the same samples."""

    mean: float | None
    prap: float | None
    mcse: dict[str, float | None]


@dataclass(kw_only=True)
class Examples:
    """The calibration curves of some simulated studies: true against predicted."""

    name: str
    n: int
    goal: str  # what makes a study acceptable
    acceptable: list[bool]
    predicted: list[list[float]]
    true: list[list[float]]
    chosen_from: int | None = None  # replicates; earlier releases took the first few
    probability: float | None = None  # of an acceptable study, which the choice keeps
    without_a_curve: int = 0  # chosen studies whose fit failed


@dataclass(kw_only=True)
class Reach:
    """What a method gives in a very large study, where that may be short of the truth."""

    n: int
    measures: dict[str, float | None]


@dataclass(kw_only=True)
class MethodResult(Counts):
    failures: dict[str, int]
    separated_by_column: dict[str, float] = field(default_factory=dict)
    measures: dict[str, Summary]
    tuning: Tuning | None
    paired: dict[str, Paired] | None = optional()
    kept: dict[str, float] | None = optional()
    subgroups: dict[str, dict[str, Summary]] | None = optional()
    risk_curve: list[RiskPoint] | None = optional()
    criteria: list[Judged] | None = optional()
    reach: Reach | None = optional()


@dataclass(kw_only=True)
class CurvePoint:
    n: int
    methods: dict[str, MethodResult]


@dataclass(kw_only=True)
class Comparison:
    """Of two methods on the same samples, by a measure's mean."""

    methods: list[str]
    measure: str
    ahead: list[str | None]  # at each size; None where that is within Monte Carlo error
    from_n: int | None  # about where the last of them takes the lead, if it did not always have it


@dataclass
class Estimated:
    key: str
    value: float
    standard_error: float
    interval: list[float]
    n_at_limits: list[int | None] | None = None


@dataclass(kw_only=True)
class SearchPoint(Counts):
    round: int
    n: int
    predictors: int | None = optional()
    replicates: int
    estimate: float | None
    mcse: float | None


@dataclass(kw_only=True)
class Validated:
    apparent: float
    optimism: float
    corrected: float
    mcse: float
    standard_error: float | None = None
    interval: list[float] | None = None  # 95%, for the fitted model's true performance
    undefined: int = 0  # bootstrap fits, or repeats of cross-validation, that gave no value


@dataclass(kw_only=True)
class Validation(Counts):
    """Its counts are of the bootstrap fits, whichever the correction."""

    bootstraps: int
    correction: str | None = BOOTSTRAP  # None if nothing was corrected
    reason: str | None = optional()  # for that correction; it follows "because"
    folds: int | None = optional()
    repeats: int | None = optional()
    failed_folds: int | None = optional()
    threshold: float | None = optional()  # of the net benefit
    measures: dict[str, Validated] = inlined()

    @property
    def fold_fits(self) -> int:
        return (self.folds or 0) * (self.repeats or 0)


@dataclass
class FitTuning:
    name: str
    value: float
    at_grid_end: bool | None


@dataclass(kw_only=True)
class Effect:
    estimate: float
    standard_error: float
    interval: list[float]
    ratio: float | None = optional()
    ratio_interval: list[float] | None = optional()


@dataclass(kw_only=True)
class CalibrationPoint:
    predicted: float
    observed: float
    q025: float | None  # over the refits
    q975: float | None


@dataclass(kw_only=True)
class RiskBand:
    """Means over the people whose predictions are in one tenth of the ranking."""

    people: int
    predicted: float
    q025: float  # of a person's predictions over the refits
    q975: float
    mean_absolute_change: float
    crossing: float | None


@dataclass(kw_only=True)
class Instability:
    refits: int
    people: int
    threshold: float | None
    mean_absolute_change: float
    crossing: float | None
    bands: list[RiskBand]


@dataclass(kw_only=True)
class ResampledSize:
    name: str
    criterion: str | None = optional()
    status: str | None = optional()
    message: str | None = optional(beside="status")
    n: int | None
    interval: list[int] | None = optional(beside="status")
    analytic: FormulaSizes | None = optional()
    n_at_limits: list[int | None] | None = optional(beside="status")
    validation_rows: int | None = optional()
    methods: dict[str, MethodResult] | None = optional()


@dataclass(kw_only=True)
class Holdout:
    development: int
    test: int
    widths: dict[str, float | None]  # of the test set's 95% intervals, on average
    n_without: int | None = optional()  # what `size` would find with no split
    decides: bool | None = optional()  # whether its widths ask for more than the model does
    without: list[Judged]  # the criteria, if the same people were all used for development


@dataclass(kw_only=True)
class Imputed:
    """How a fitted model fills in a new person's gaps. By parameter, in the columns' own units."""

    values: list[float]
    precision: list[list[float]] | None = optional()  # with it, a value moves with the others
    shifts: list[float] | None = optional()  # what a gap itself adds to the linear predictor


@dataclass(kw_only=True)
class Pooled:
    """By random-effects meta-analysis."""

    centres: int
    estimate: float
    interval: list[float]
    prediction_interval: list[float]  # for a new centre
    tau: float  # the SD between centres, on the scale of the pooling


@dataclass(kw_only=True)
class CentreLeftOut:
    rows: int
    events: int | None
    values: dict[str, float | None]  # by measure
    intervals: dict[str, list[float] | None]


@dataclass(kw_only=True)
class ByCentre:
    each: dict[str, CentreLeftOut]
    pooled: dict[str, Pooled]  # by measure


@dataclass(kw_only=True)
class Update:
    """An existing model as it stands, and whether its update is better."""

    update: str  # intercept, slope or extend
    markers: int  # the new predictor parameters
    measures: dict[str, float | None]
    chance_better: float | None  # by the Brier score, or the mean squared error
    mcse: float | None = optional()
    chance_higher_c: float | None = optional()
    improvement: Assessed | None = optional()  # of a fit, corrected for optimism
    break_even: int | None = optional()  # the n from which that chance is over a half
    break_even_status: str | None = optional()  # as a search's


@dataclass(kw_only=True)
class CalibrationGroup:
    rows: int
    predicted: float
    observed: Assessed


@dataclass(kw_only=True)
class DecisionPoint:
    threshold: float
    net_benefit: list[Assessed]  # by model
    treat_all: float


@dataclass(kw_only=True)
class Record:
    format: int = FORMAT
    command: str
    versions: dict[str, str] = field(default_factory=versions)
    config: dict[str, Any]  # complete and plain: it reruns the run
    fingerprint: str
    status: str = "done"
    warnings: list[str]


@dataclass(kw_only=True)
class RunRecord(Record):
    cautions: list[str] = field(default_factory=list)
    caution_parts: list[NoteParts] = field(default_factory=list)
    outcome: str
    data: DataSummary | None = optional()
    estimated: Estimated | None = optional()
    implied: Implied | None = optional()


@dataclass(kw_only=True)
class AnalyticRecord(RunRecord):
    scenario: Scenario
    criteria: list[Requirement]
    analytic: FormulaSizes


@dataclass(kw_only=True)
class SimulatedRecord(Counts, RunRecord):
    """`measures` and what follows it repeat the first method's."""

    scenario: Scenario
    threshold: float | None = optional()
    follow_up: FollowUp | None = optional()
    centres: Centres | None = optional()  # as simulated
    complete_share: float | None = optional()  # of the people, where some lack a value
    n: int | None
    events: int | None
    recruit: int | None = optional()  # where n counts only the kind of rows that a file could use
    holdout: Holdout | None = optional()
    replicates: int
    methods: dict[str, MethodResult] | None = optional()
    measures: dict[str, Summary]
    criteria: list[Judged]
    tuning: Tuning | None = optional(beside="methods")
    risk_curve: list[RiskPoint] | None = optional()
    separated_by_column: dict[str, float] | None = optional()
    subgroups: dict[str, dict[str, Summary]] | None = optional()
    reach: Reach | None = optional()
    existing: Update | None = optional()
    curve: list[CurvePoint] | None = optional()  # of several sizes; all else is of the largest
    comparisons: list[Comparison] | None = optional()


@dataclass(kw_only=True)
class SearchedRecord(SimulatedRecord):
    message: str | None
    interval: list[int] | None
    binding: str | None
    worst_subgroup: str | None = optional()
    search: list[SearchPoint]
    twin_replicates: int | None = optional()  # of the replicates, those with only the twin's fit
    equivalent_replicates: int | None = optional()  # plain ones, that the search is as precise as


@dataclass(kw_only=True)
class SizeRecord(SearchedRecord):
    n_range: list[int]
    centres_needed: int | None = optional()  # where no n will do with those stated
    window: list[int] | None = optional()  # where larger studies miss the criterion again
    n_by_effects: dict[str, int | None] | None = (
        optional()
    )  # under other effects that a file allows
    n_if_split: int | None = optional()  # were the categories split in two
    analytic: FormulaSizes
    examples: list[Examples] = field(default_factory=list)


@dataclass(kw_only=True)
class PredictorsRecord(SearchedRecord):
    predictors: int | None
    by_formula: dict[str, int | None]


@dataclass(kw_only=True)
class ValidationRecord(RunRecord):
    scenario: Scenario
    message: str | None = None
    n: int | None
    interval: list[int] | None = None
    events: int | None
    by_measure: dict[str, int | None]  # each for its width on average
    widths: dict[str, float | None]  # at n
    targets: dict[str, float]
    risks: RiskSummary | None = optional()
    follow_up: FollowUp | None = optional()
    has_formula: bool
    observed: dict[str, float] | None = optional()  # assumptions that come from a file's outcomes
    rival: Rival | None = optional()
    power: float | None = optional()  # as asked for
    power_at_n: float | None = optional()
    assurance: float | None = None
    replicates: int = 0
    simulated: dict[str, Summary] = field(default_factory=dict)  # the widths, and "all" as shares
    search: list[SearchPoint] = field(default_factory=list)


@dataclass(kw_only=True)
class FitRecord(RunRecord):
    rows: int
    events: int | None
    coefficients: dict[str, float] | None
    tuning: FitTuning | None
    separated_columns: list[str] = field(default_factory=list)
    validation: Validation
    separated_by_column: dict[str, float] = field(default_factory=dict)
    effects: dict[str, Effect] | None = None
    calibration: list[CalibrationPoint] = field(default_factory=list)
    instability: Instability | None = None
    kept: dict[str, float] | None = optional()  # over the refits
    terms: list[Term] = field(default_factory=list)
    imputation: Imputed | None = optional()
    by_centre: ByCentre | None = optional()
    existing: Update | None = optional()


@dataclass(kw_only=True)
class AssessRecord(RunRecord):
    rows: int
    events: int | None
    threshold: float | None
    performance: dict[str, Assessed]
    rival: dict[str, Assessed] | None = optional()
    difference: dict[str, Assessed] | None = optional()  # the first model's less the rival's
    p_value: float | None = optional()  # for the difference in C or R²
    subgroups: dict[str, dict[str, Assessed]] | None = optional()
    by_centre: ByCentre | None = optional()
    calibration: list[CalibrationPoint]
    calibration_groups: list[CalibrationGroup]
    decision_curve: list[DecisionPoint]
    widths: dict[str, float | None]
    targets: dict[str, float]
    by_measure: dict[str, int | None]  # the rows that each target needs
    n: int | None  # and the most of them
    more_needed: int | None


@dataclass(kw_only=True)
class ResampleRecord(Counts, RunRecord):
    message: str | None = optional()
    scenario: Scenario | None = optional()
    rows: int
    validation: Validation
    sizes: list[ResampledSize]
    replicates: int


@dataclass(kw_only=True)
class TableRecord(Record):
    swept: list[str]
    parts: list[str]
    summary: list[dict[str, Any]]  # its columns are whatever was swept, and whatever was found


@dataclass(kw_only=True)
class SweepRecord(TableRecord):
    of: str


@dataclass(kw_only=True)
class StudyRecord(TableRecord):
    title: str
    shown: list[str]
    agreement: list[str]


RECORDS: dict[str, type[Record]] = {
    "analytic": AnalyticRecord,
    "evaluate": SimulatedRecord,
    "size": SizeRecord,
    "predictors": PredictorsRecord,
    "validation": ValidationRecord,
    "assess": AssessRecord,
    "fit": FitRecord,
    "resample": ResampleRecord,
    "sweep": SweepRecord,
    "study": StudyRecord,
}
