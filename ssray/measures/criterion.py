"""What the researcher asks of a measure's distribution."""

from dataclasses import dataclass, fields
from typing import Any

from ssray.base.errors import InputError
from ssray.measures.catalogue import MEASURES
from ssray.settings import checks

_KEYS = {
    "prap": ("measure", "lower", "upper", "within", "probability"),
    "median": ("measure", "target", "within"),
    "mean": ("measure", "target", "within"),
    "sd": ("measure", "target"),
    "width": ("measure", "target"),
}
CRITERIA = tuple(_KEYS)
SLOPE_DEFAULTS = {"lower": 0.85, "upper": 1.15, "target": 0.9}


class _Default:
    def __repr__(self) -> str:
        return "default"


_DEFAULT: Any = _Default()


@dataclass(frozen=True, repr=False)
class Criterion:
    """A target for one measure's distribution over development samples.

    Attributes:
        name: "prap": the chance that the measure lies from `lower` to `upper` is at least
            `probability`. "median", "mean": that statistic reaches `target`. "sd", "width": the
            SD, or the width of the central 95% interval, is at most `target`.
        measure: The calibration slope, unless you name another.
        lower, upper: None leaves that side open. For the slope they default to 0.85 and 1.15.
        within: A distance from the measure's optimal value, in place of the bounds or target.
        probability: Defaults to 0.8.
        target: For the slope's median or mean it defaults to 0.9.

    >>> Criterion("prap", measure="c_statistic", within=0.02).probability
    0.8
    """

    name: str = "prap"
    measure: str = "slope"
    lower: float | None = _DEFAULT
    upper: float | None = _DEFAULT
    within: float | None = None
    probability: float | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        checks.choice("criterion", self.name, CRITERIA)
        checks.choice("criterion.measure", self.measure, MEASURES)
        values = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        given = [
            key for key, value in values.items() if value is not None and value is not _DEFAULT
        ]
        checks.known_keys("criterion", given, _KEYS[self.name], f"criterion={self.name}")
        if self.within is not None and (clash := set(given) & set(SLOPE_DEFAULTS)):
            raise InputError(f"criterion.within and criterion.{min(clash)} are both set: give one.")
        usual = self.measure == "slope" and self.within is None
        for key in ("lower", "upper"):
            if values[key] is _DEFAULT:
                values[key] = SLOPE_DEFAULTS[key] if usual and self.name == "prap" else None
        if usual and self.name in ("median", "mean") and self.target is None:
            values["target"] = SLOPE_DEFAULTS["target"]
        if self.name == "prap" and self.probability is None:
            values["probability"] = 0.8
        ranges = {"within": (1e-12,), "probability": (0.01, 0.999)}
        if self.name in ("sd", "width"):
            ranges["target"] = (1e-12,)
        for key, value in values.items():
            checked = checks.optional_number(f"criterion.{key}", value, *ranges.get(key, ()))
            checks.settle(self, **{key: checked})
        self._check_complete()

    def _check_complete(self) -> None:
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise InputError(
                f"criterion.lower={self.lower:g} is not below criterion.upper={self.upper:g}: "
                "give a range with lower < upper."
            )
        choices = [key for key in _KEYS[self.name] if key not in ("measure", "probability")]
        if all(getattr(self, key) is None for key in choices):
            raise InputError(
                f"criterion={self.name} on {self.measure} needs "
                f"{' or '.join(f'criterion.{key}' for key in choices)}."
            )

    def config(self) -> dict[str, Any]:
        return {"name": self.name, **{key: getattr(self, key) for key in _KEYS[self.name]}}

    def __repr__(self) -> str:
        return f"Criterion({', '.join(f'{k}={v!r}' for k, v in self.config().items())})"
