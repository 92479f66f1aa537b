"""What the researcher asks of a measure's distribution."""

from dataclasses import dataclass
from typing import Any

from ssray.base.errors import InputError
from ssray.measures.catalogue import MEASURES
from ssray.settings import checks
from ssray.settings.keys import FLAG, POSITIVE, SIMULATIONS, Group, choice, key, number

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
class Criterion(Group):
    """A target for one measure's distribution over development samples: the `criterion.*` keys.

    "prap": the chance that the measure lies from `lower` to `upper` is at least `probability`.
    "median", "mean": that statistic reaches `target`. "sd", "width": the SD, or the width of the
    central 95% interval, is at most `target`.

    >>> Criterion("prap", measure="c_statistic", within=0.02).probability
    0.8
    """

    prefix = "criterion"

    name: str = key(
        "prap",
        choice(CRITERIA),
        "the aim; prap is the chance of an acceptable model",
        usual=True,
    )
    measure: str = key("slope", choice(MEASURES), "the measure that is judged")
    lower: float | None = key(
        _DEFAULT, number(), "prap: least acceptable value, or null", "0.85 for the slope"
    )
    upper: float | None = key(
        _DEFAULT, number(), "prap: greatest acceptable value, or null", "1.15 for the slope"
    )
    within: float | None = key(None, POSITIVE, "distance from the optimum, for bounds or target")
    probability: float | None = key(
        None, number(0.01, 0.999), "prap: the chance of an acceptable value", "0.8"
    )
    target: float | None = key(
        None, number(), "the median or mean to reach; the most sd or width", "0.9 for the slope"
    )
    subgroups: bool | None = key(
        None,
        FLAG,
        "whether each group of data.subgroup must meet it too",
        "false",
        commands=SIMULATIONS,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        given = [
            name
            for name, value in self.stated().items()
            if value is not None and name not in ("name", "subgroups")
        ]
        checks.known_keys("criterion", given, _KEYS[self.name], f"criterion={self.name}")
        if self.within is not None and (clash := set(given) & set(SLOPE_DEFAULTS)):
            raise InputError(
                f"criterion.within and criterion.{min(clash)} are both set: give one.",
                key="criterion.within",
            )
        usual = self.measure == "slope" and self.within is None
        for end in ("lower", "upper"):
            if getattr(self, end) is _DEFAULT:
                self.settle(**{end: SLOPE_DEFAULTS[end] if usual and self.name == "prap" else None})
        bounded = any(value is not None for value in (self.lower, self.upper, self.within))
        if self.measure == "improvement" and self.name == "prap" and not bounded:
            self.settle(lower=0.0)
        if usual and self.name in ("median", "mean") and self.target is None:
            self.settle(target=SLOPE_DEFAULTS["target"])
        if self.name == "prap" and self.probability is None:
            self.settle(probability=0.8)
        if self.name in ("sd", "width") and self.target is not None:
            POSITIVE.check("criterion.target", self.target)
        self._check_complete()

    @classmethod
    def read(cls, value: Any) -> list["Criterion"]:
        items = (
            {"name": item} if isinstance(item, str) else item for item in checks.as_list(value)
        )
        criteria = [cls.of(checks.mapping_of("criterion", item)) for item in items]
        if not criteria:
            raise InputError(
                "criterion=[] names no criterion: give at least one, such as prap.", key="criterion"
            )
        return criteria

    @property
    def has_formula(self) -> bool:
        return self.measure == "slope" and self.name not in ("sd", "width") and not self.subgroups

    def _check_complete(self) -> None:
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise InputError(
                f"criterion.lower={self.lower:g} is not below criterion.upper={self.upper:g}: "
                "give a range with lower < upper.",
                key="criterion.lower",
            )
        choices = [name for name in _KEYS[self.name] if name not in ("measure", "probability")]
        if all(getattr(self, name) is None for name in choices):
            raise InputError(
                f"criterion={self.name} on {self.measure} needs "
                f"{' or '.join(f'criterion.{name}' for name in choices)}.",
                key="criterion",
            )

    def config(self) -> dict[str, Any]:
        names = [*_KEYS[self.name], *(["subgroups"] if self.subgroups else [])]
        return {"name": self.name, **{name: getattr(self, name) for name in names}}

    def __repr__(self) -> str:
        return f"Criterion({', '.join(f'{k}={v!r}' for k, v in self.config().items())})"
