"""What the researcher assumes about the population."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ssray.base import limits
from ssray.base.errors import InputError
from ssray.settings import checks

OUTCOMES = ("binary", "continuous", "survival")
_ONLY_FOR = {
    "prevalence": ("binary", "survival"),
    "c_statistic": ("binary", "survival"),
    "mean": ("continuous",),
    "sd": ("continuous",),
    "dropout": ("survival",),
    "horizon": ("survival",),
    "follow_up": ("survival",),
    "rate": ("survival",),
    "timepoint": ("survival",),
    "mean_follow_up": ("survival",),
}


class _NotGiven(float):
    """A default that can be told from the same number typed."""


_NO_DROPOUT = _NotGiven(0.0)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The anticipated outcome, model strength and predictors. There are no default numbers.

    Attributes:
        outcome: "binary", "continuous" or "survival".
        prevalence: The share with the outcome; for survival, with an observed event by the end of
            follow-up.
        c_statistic: The true model's C-statistic; for survival, Harrell's.
        predictors: The number of candidate predictor parameters.
        r2: Continuous: the true model's R². Otherwise a Cox-Snell R², for Riley's criteria only.
        effects: Relative effects per standard deviation. Equal by default.
        noise_predictors: How many of the predictors, the last ones, have no effect.
        binary_predictors: How many of the predictors, the first ones, are 0 or 1.
        binary_prevalence: The share of ones in each binary predictor.
        correlation: Between every two predictors, or a whole matrix. Binary predictors are cut
            from normal ones with this correlation.
        sampler: `sampler(n, rng)` returns an n by `predictors` array, in place of normal draws.
        mean, sd: Of a continuous outcome.
        dropout: Survival: the share who, with no event, would be lost before follow-up ends.
            With data, it replaces their own censoring.
        horizon, follow_up: Survival: the time at which risk is predicted, by default the end of
            follow-up, and the longest follow-up, by default 1.
        rate, timepoint, mean_follow_up: Survival, as pmsampsize takes them: events per unit of
            person-time, the horizon and the mean follow-up, all in one unit.

    >>> Scenario(prevalence=0.1, c_statistic=0.7, predictors=10).outcome
    'binary'
    """

    outcome: str = "binary"
    prevalence: float | None = None
    c_statistic: float | None = None
    predictors: int | None = None
    r2: float | None = None
    effects: Sequence[float] | None = None
    noise_predictors: int = 0
    binary_predictors: int = 0
    binary_prevalence: float = 0.5
    correlation: float | Sequence[Sequence[float]] = 0.0
    sampler: Callable[[int, np.random.Generator], Any] | None = None
    mean: float | None = None
    sd: float | None = None
    dropout: float = _NO_DROPOUT
    rate: float | None = None
    timepoint: float | None = None
    mean_follow_up: float | None = None
    horizon: float | None = None
    follow_up: float | None = None

    def __post_init__(self) -> None:
        checks.choice("scenario.outcome", self.outcome, OUTCOMES)
        self._check_numbers()
        for key, outcomes in _ONLY_FOR.items():
            if self.outcome not in outcomes and key in self.stated():
                raise InputError(
                    f"scenario.{key} does not apply to a {self.outcome} outcome, only to "
                    f"{' and '.join(outcomes)}. Remove it, or set scenario.outcome."
                )
        if self.sampler is not None:
            if not callable(self.sampler):
                raise InputError("scenario.sampler must be a Python function sampler(n, rng).")
            self.refuse(("binary_predictors", "correlation"), "scenario.sampler")
        if self.predictors is not None:
            self._check_predictors(self.predictors)

    def stated(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        values = {field: getattr(self, field.name) for field in fields(self)}
        return {field.name: value for field, value in values.items() if value != field.default}

    def __repr__(self) -> str:
        return f"Scenario({', '.join(f'{k}={v!r}' for k, v in self.stated().items())})"

    def refuse(self, keys: Sequence[str], source: str) -> None:
        for key in keys:
            if key in self.stated():
                raise InputError(f"scenario.{key} cannot be set: {source} gives the predictors.")

    def require(self, *keys: str) -> None:
        missing = [f"scenario.{key}" for key in keys if getattr(self, key) is None]
        if missing:
            example = {"prevalence": 0.1, "c_statistic": 0.7, "predictors": 10, "r2": 0.3}
            raise InputError(
                f"{' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} missing. "
                f"A {self.outcome} outcome needs, for example: "
                + " ".join(f"scenario.{key}={example[key]}" for key in keys)
            )

    @property
    def given_dropout(self) -> float | None:
        return None if isinstance(self.dropout, _NotGiven) else self.dropout

    @property
    def events_by_rate(self) -> float | None:
        """Events per person, from pmsampsize's inputs."""
        return self.rate * self.mean_follow_up if self.rate and self.mean_follow_up else None

    @property
    def defining_keys(self) -> tuple[str, ...]:
        """What a simulation needs."""
        strength = ("r2",) if self.outcome == "continuous" else ("prevalence", "c_statistic")
        return (*strength, "predictors")

    @property
    def parameters(self) -> int:
        """The number of predictors, once it is known."""
        return checks.whole("scenario.predictors", self.predictors, 1, limits.PREDICTORS)

    def relative_effects(self) -> np.ndarray:
        effects = np.zeros(self.parameters)
        given = self.effects or np.ones(self.parameters - self.noise_predictors)
        effects[: len(given)] = given
        return effects / np.abs(effects).max()

    def _check_numbers(self) -> None:
        ranges = {
            "prevalence": limits.PREVALENCE,
            "c_statistic": limits.C_STATISTIC,
            "r2": limits.R2,
            "mean": (-np.inf, np.inf),
            **dict.fromkeys(("sd", "rate", "timepoint", "mean_follow_up"), (1e-12, np.inf)),
            **dict.fromkeys(("horizon", "follow_up"), (1e-12, np.inf)),
        }
        for key, bounds in ranges.items():
            value = checks.optional_number(f"scenario.{key}", getattr(self, key), *bounds)
            checks.settle(self, **{key: value})
        share = checks.number("scenario.binary_prevalence", self.binary_prevalence, 0.01, 0.99)
        checks.settle(self, binary_prevalence=share)
        if self.given_dropout is not None:
            checks.settle(self, dropout=checks.number("scenario.dropout", self.dropout, 0.0, 0.95))
        if self.effects is not None:
            checks.settle(self, effects=checks.numbers("scenario.effects", self.effects))
        if np.iterable(self.correlation) and not isinstance(self.correlation, str):
            matrix: Any = self.correlation
            rows = tuple(checks.numbers("scenario.correlation", row) for row in matrix)
            checks.settle(self, correlation=rows)
        else:
            value = checks.number("scenario.correlation", self.correlation, -0.99, 0.99)
            checks.settle(self, correlation=value)

    def _check_predictors(self, given: Any) -> None:
        p = checks.whole("scenario.predictors", given, 1, limits.PREDICTORS)
        noise = checks.whole("scenario.noise_predictors", self.noise_predictors, 0, p - 1)
        binary = checks.whole("scenario.binary_predictors", self.binary_predictors, 0, p)
        checks.settle(self, predictors=p, noise_predictors=noise, binary_predictors=binary)
        if self.effects is not None:
            if len(self.effects) not in (p - noise, p) or any(self.effects[p - noise :]):
                raise InputError(
                    f"scenario.effects has {len(self.effects)} values, but {p - noise} of the {p} "
                    "predictors have an effect: give one value for each."
                )
            if not any(self.effects):
                raise InputError("scenario.effects are all zero: at least one must not be.")
        if isinstance(self.correlation, float):
            if p > 1 and 1 + (p - 1) * self.correlation < 1e-3:
                raise InputError(
                    f"scenario.correlation={self.correlation:g} is impossible for {p} predictors: "
                    f"give a number above {-1 / (p - 1):.3g}."
                )
        elif not _is_correlation_matrix(self.correlation, p):
            raise InputError(
                f"scenario.correlation must be one number, or a symmetric, positive definite "
                f"{p} by {p} matrix with ones on its diagonal."
            )


def _is_correlation_matrix(rows: Any, size: int) -> bool:
    if len(rows) != size or any(len(row) != size for row in rows):
        return False
    matrix = np.array(rows)
    unit = np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1.0)
    return bool(unit and np.linalg.eigvalsh(matrix)[0] > 1e-6)
