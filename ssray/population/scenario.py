"""What the researcher assumes about the population."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from ssray.base import limits
from ssray.base.describe import Described, describe
from ssray.base.errors import InputError
from ssray.base.phrases import with_article
from ssray.settings import checks
from ssray.settings.keys import (
    CATEGORIES,
    NUMBERS,
    OUTCOMES,
    POSITIVE,
    RISKS,
    SIMULATED_RISKS,
    SIMULATIONS,
    Group,
    Kind,
    choice,
    key,
    number,
    whole,
)
from ssray.settings.presets import preset

SHAPE_KEYS = (
    "effects",
    "noise_predictors",
    "binary_predictors",
    "binary_prevalence",
    "correlation",
    "sampler",
    "curvature",
    "interaction",
    "truth",
)
_FUNCTIONS = ("sampler", "truth")
TRUTH_KEYS = ("effects", "noise_predictors", "curvature", "interaction", "truth")
UNSURE_KEYS = ("c_statistic_sd", "prevalence_sd")
_SIZING: dict[str, Any] = {"commands": (*SIMULATIONS, "analytic", "resample", "validation")}
_SHAPE: dict[str, Any] = {"commands": SIMULATIONS}
_CONTINUOUS: dict[str, Any] = _SIZING | {"outcomes": ("continuous",)}
_SURVIVAL: dict[str, Any] = _SIZING | {"outcomes": ("survival",)}
_ROUNDING = 0.0101  # three shares of 0.33 are three thirds
_NUMBER_OF_PREDICTORS = whole(0, limits.PREDICTORS)


class _NotGiven(float):
    """A default that can be told from the same number typed."""


def _correlation(name: str, value: Any) -> Any:
    if np.iterable(value) and not isinstance(value, str):
        return tuple(checks.numbers(name, row) for row in value)
    return checks.number(name, value, -0.99, 0.99)


def _shares(name: str, value: Any) -> tuple[float, ...]:
    shares = checks.numbers(name, value)
    checks.whole(f"The length of {name}", len(shares), 2, limits.CATEGORIES)
    if min(shares) <= 0.0:
        raise InputError(f"{name} must be shares above 0. Leave out an empty category.", key=name)
    if abs(sum(shares) - 1.0) > _ROUNDING:
        raise InputError(
            f"{name} must be shares that add up to 1. These add up to {sum(shares):.4g}.", key=name
        )
    return tuple(shares)


def _c_statistics(name: str, value: Any) -> tuple[float, ...]:
    return tuple(checks.number(name, c, *limits.C_STATISTIC) for c in checks.numbers(name, value))


class Splits(NamedTuple):
    each: list[float]  # the share above it, lowest first
    most_even: int

    @property
    def share(self) -> float:
        return self.each[self.most_even]


def shares_above(shares: Sequence[float]) -> Splits:
    """For each way of splitting ordered categories in two."""
    each = (np.cumsum(shares[::-1])[-2::-1] / sum(shares)).tolist()
    return Splits(each, int(np.abs(np.subtract(each, 0.5)).round(9).argmin()))


@dataclass(frozen=True, kw_only=True)
class Scenario(Group):
    """The anticipated outcome, model strength and predictors. There are no default numbers.

    Its fields are the `scenario.*` keys, and two functions. `sampler(n, rng)` returns an n by
    `predictors` array, in place of normal draws. `truth(X)` returns the true score of each such
    row, on any scale, in place of a linear one.

    >>> Scenario(prevalence=0.1, c_statistic=0.7, predictors=10).outcome
    'binary'
    """

    prefix = "scenario"

    outcome: str = key(
        "binary",
        choice(OUTCOMES),
        "the type of outcome",
        usual=True,
    )
    prevalence: float | None = key(
        None,
        number(*limits.PREVALENCE_IN_FORMULAS),
        "share with the outcome or an observed event",
        outcomes=RISKS,
        usual=True,
        **_SIZING,
    )
    c_statistic: float | None = key(
        None,
        number(*limits.C_STATISTIC),
        "the true model's C, Harrell's for survival",
        outcomes=RISKS + CATEGORIES,
        usual=True,
        **_SIZING,
    )
    predictors: int | None = key(
        None,
        whole(1, limits.PREDICTORS),
        "how many are candidates; a category of four levels is three",
        usual=True,
        commands=(*SIMULATIONS, "analytic", "resample"),
    )
    r2: float | None = key(
        None,
        number(1e-6, limits.R2[1]),
        "the true R² if continuous; else Cox-Snell's, in place of C",
        usual=True,
        **_SIZING,
    )
    nagelkerke: float | None = key(
        None,
        number(0.001, 0.99),
        "in place of C; 0.15 is usual when nothing is known",
        outcomes=RISKS + CATEGORIES,
        usual=True,
        **_SIZING,
    )
    categories: Sequence[float] | None = key(
        None,
        Kind("numbers", _shares),
        "each category's share, lowest first, as [0.5,0.3,0.2]",
        outcomes=CATEGORIES,
        commands=(*SIMULATIONS, "analytic", "resample"),
    )
    pairwise_c: Sequence[float] | None = key(
        None,
        Kind("numbers", _c_statistics),
        "the C of each pair of categories: 1 and 2, 1 and 3, and so on",
        outcomes=("multinomial",),
        commands=("analytic",),
    )
    c_statistic_sd: float | None = key(
        None,
        number(0.0, 0.2),
        "how unsure C is: each replicate draws its own",
        outcomes=SIMULATED_RISKS,
        **_SHAPE,
    )
    prevalence_sd: float | None = key(
        None,
        number(0.0, 0.3),
        "the same for the prevalence",
        outcomes=RISKS,
        **_SHAPE,
    )
    effects: Sequence[float] | None = key(
        None, NUMBERS, "relative effects per SD, as [3,2,1]", "equal", **_SHAPE
    )
    noise_predictors: int = key(
        0, _NUMBER_OF_PREDICTORS, "how many, the last ones, have no effect", **_SHAPE
    )
    binary_predictors: int = key(
        0, _NUMBER_OF_PREDICTORS, "how many, the first ones, are 0 or 1", **_SHAPE
    )
    binary_prevalence: float = key(
        0.5, number(0.01, 0.99), "share of ones in a binary predictor", **_SHAPE
    )
    correlation: float | Sequence[Sequence[float]] = key(
        0.0, Kind("number", _correlation), "between every two predictors, or a matrix", **_SHAPE
    )
    sampler: Callable[[int, np.random.Generator], Any] | None = None
    curvature: float = key(
        0.0, number(0.0, 1.0), "the share of the true score's variance from squares", **_SHAPE
    )
    interaction: float = key(
        0.0, number(0.0, 1.0), "and from products of neighbouring predictors", **_SHAPE
    )
    truth: Callable[[np.ndarray], Any] | None = None
    mean: float | None = key(None, number(), "the outcome's mean", **_CONTINUOUS)
    sd: float | None = key(None, POSITIVE, "the outcome's SD", **_CONTINUOUS)
    margin: float = key(
        1.1, number(1.001, 10.0), "pmsampsize's mmoe, for the mean outcome", **_CONTINUOUS
    )
    dropout: float = key(
        _NotGiven(0.0),
        number(0.0, 0.95),
        "share who, with no event, are lost before the end",
        **_SURVIVAL,
    )
    competing: float | None = key(
        None, number(0.0, 0.99), "share seen to have a competing event first", **_SURVIVAL
    )
    rate: float | None = key(None, POSITIVE, "pmsampsize's events per person-time", **_SURVIVAL)
    timepoint: float | None = key(None, POSITIVE, "pmsampsize's horizon", **_SURVIVAL)
    mean_follow_up: float | None = key(None, POSITIVE, "pmsampsize's mean follow-up", **_SURVIVAL)
    horizon: float | None = key(
        None, POSITIVE, "when risk is predicted", "the end of follow-up", **_SURVIVAL
    )
    follow_up: float | None = key(None, POSITIVE, "the longest follow-up", "1", **_SURVIVAL)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check_outcome(self.outcome)
        if self.r2 and self.nagelkerke:
            raise InputError(
                "scenario.r2 and scenario.nagelkerke are both set: give one of them.",
                key="scenario.r2",
            )
        if self.r2 and self.outcome not in RISKS + CATEGORIES:
            checks.number("scenario.r2", self.r2, *limits.R2)
        if self.sampler is not None:
            if not callable(self.sampler):
                raise InputError("scenario.sampler must be a Python function sampler(n, rng).")
            self.refuse(("binary_predictors", "correlation"), "scenario.sampler")
        if self.truth is not None:
            if not callable(self.truth):
                raise InputError("scenario.truth must be a Python function truth(X).")
            self.refuse(TRUTH_KEYS[:-1], "scenario.truth", "true score")
        if self.curvature + self.interaction > 1.0 + 1e-9:
            raise InputError(
                "scenario.curvature and scenario.interaction are shares of one variance, and add "
                "up to more than 1.",
                key="scenario.curvature",
            )
        if self.predictors is not None:
            self._check_predictors(self.predictors)

    @classmethod
    def read(cls, value: Any, outcome: str = "binary") -> "Scenario":
        """From a preset's name or its keys. `outcome` takes the place of the default one."""
        values = checks.given(
            "scenario", preset("scenario", value) if isinstance(value, str) else value
        )
        return cls.of(
            values
            | ({"outcome": outcome} if values.get("outcome", cls.outcome) == cls.outcome else {})
        )

    @classmethod
    def from_config(cls, saved: Mapping[str, Any]) -> "Scenario":
        return cls.of({k: Described(v) if k in _FUNCTIONS else v for k, v in saved.items()})

    def config(self) -> dict[str, Any]:
        stated = self.stated()
        named = {name: describe(stated[name]) for name in _FUNCTIONS if name in stated}
        return {"outcome": self.outcome, **stated, **named}

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{k}={v!r}' for k, v in self.stated().items())})"

    def numbers(self) -> list[str]:
        """The keys that are stated, other than the outcome."""
        return self.among(name for name in self.stated() if name != "outcome")

    def refuse(self, keys: Sequence[str], source: str, what: str = "predictors") -> None:
        for name in self.among(keys):
            raise InputError(f"{name} cannot be set: {source} gives the {what}.", key=name)

    def require(self, *keys: str) -> None:
        missing = [f"scenario.{name}" for name in keys if getattr(self, name) is None]
        if missing:
            example: dict[str, Any] = {"prevalence": 0.1, "c_statistic": 0.7, "predictors": 10}
            example |= {"r2": 0.3, "nagelkerke": 0.15, "categories": "[0.5,0.3,0.2]"}
            raise InputError(
                f"{' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} missing. "
                f"{with_article(self.outcome).capitalize()} outcome needs, for example: "
                + " ".join(f"scenario.{name}={example[name]}" for name in keys),
                key=missing[0],
            )

    @property
    def given_dropout(self) -> float | None:
        return None if isinstance(self.dropout, _NotGiven) else self.dropout

    @property
    def events_by_rate(self) -> float | None:
        """Events per person, from pmsampsize's inputs."""
        return self.rate * self.mean_follow_up if self.rate and self.mean_follow_up else None

    @property
    def share(self) -> float | None:
        """With the event, or above the most even split of the categories."""
        if self.categories:
            return shares_above(self.categories).share
        return self.prevalence or self.events_by_rate

    @property
    def parameters(self) -> int:
        """The number of predictors, once it is known."""
        return checks.whole("scenario.predictors", self.predictors, 1, limits.PREDICTORS)

    def with_one_predictor(self) -> "Scenario":
        """A normal one, which stands for a model's linear predictor."""
        plain = {one.name: one.default for one in fields(self) if one.name in SHAPE_KEYS}
        return replace(self, predictors=1, **plain)  # type: ignore[arg-type]

    def relative_effects(self) -> np.ndarray:
        effects = np.zeros(self.parameters)
        given = self.effects or np.ones(self.parameters - self.noise_predictors)
        effects[: len(given)] = given
        return effects / np.abs(effects).max()

    def _check_predictors(self, p: int) -> None:
        noise = checks.whole("scenario.noise_predictors", self.noise_predictors, 0, p - 1)
        checks.whole("scenario.binary_predictors", self.binary_predictors, 0, p)
        if self.effects is not None:
            if len(self.effects) not in (p - noise, p) or any(self.effects[p - noise :]):
                raise InputError(
                    f"scenario.effects has {len(self.effects)} values, but {p - noise} of the {p} "
                    "predictors have an effect: give one value for each.",
                    key="scenario.effects",
                )
            if not any(self.effects):
                raise InputError(
                    "scenario.effects are all zero: at least one must not be.",
                    key="scenario.effects",
                )
        if isinstance(self.correlation, float):
            if p > 1 and 1 + (p - 1) * self.correlation < 1e-3:
                raise InputError(
                    f"scenario.correlation={self.correlation:g} is impossible for {p} predictors: "
                    f"give a number above {-1 / (p - 1):.3g}.",
                    key="scenario.correlation",
                )
        elif not _is_correlation_matrix(self.correlation, p):
            raise InputError(
                f"scenario.correlation must be one number, or a symmetric, positive definite "
                f"{p} by {p} matrix with ones on its diagonal.",
                key="scenario.correlation",
            )


def _is_correlation_matrix(rows: Any, size: int) -> bool:
    if len(rows) != size or any(len(row) != size for row in rows):
        return False
    matrix = np.array(rows)
    unit = np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1.0)
    return bool(unit and np.linalg.eigvalsh(matrix)[0] > 1e-6)
