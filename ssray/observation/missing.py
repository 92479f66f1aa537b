"""The `missing.*` keys."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.base.phrases import counted, listed
from ssray.settings import checks
from ssray.settings.keys import FLAG, Group, Kind, choice, key, number

_MOST = 0.95
_DEPENDENCE = {
    "nothing": "completely at random",
    "predictors": "with odds multiplied by {:g} for each SD of the sum of the complete predictors",
    "outcome": "with odds multiplied by {:g} for {}",
    "value": "with odds multiplied by {:g} for each SD of the value itself",
}


def _share(name: str, value: Any) -> float:
    with contextlib.suppress(ValueError):
        value = float(value) if isinstance(value, str) else value
    return checks.number(name, value, 0.0, _MOST)


def _shares(name: str, value: Any) -> Any:
    if isinstance(value, Mapping):
        return {checks.show(column): _share(name, share) for column, share in value.items()}
    if np.iterable(value) and not isinstance(value, str):
        return tuple(_share(name, share) for share in value)
    return _share(name, value)


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


@dataclass(frozen=True)
class Missing(Group):
    prefix = "missing"

    share: Any = key(
        None,
        Kind("numbers", _shares, by_column=True),
        "share of values that are missing: in every predictor, in the first ones as [0.3,0.1], or "
        "by column as {age:0.1}",
    )
    rows: float | None = key(None, number(0.0, _MOST), "instead: the share of people with any gap")
    depends_on: str = key("nothing", choice(_DEPENDENCE), "what makes a gap more likely")
    odds_ratio: float = key(2.0, number(0.01, 100.0), "how strongly: for an event, or for each SD")
    in_use: bool = key(False, FLAG, "whether those that the model is used on have such gaps too")
    outcome: float = key(0.0, number(0.0, _MOST), "the share whose outcome is never known")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.share is not None and self.rows is not None:
            raise InputError(
                "missing.share and missing.rows are both set: give one of them.", key="missing.rows"
            )
        if self.in_use and self.depends_on == "outcome":
            raise InputError(
                "missing.in_use cannot go with missing.depends_on=outcome: when a model is used, "
                "the outcome has not happened yet.",
                key="missing.in_use",
            )

    @property
    def is_stated(self) -> bool:
        """Whether it says how many predictors' values are missing, even if that is none."""
        return self.share is not None or self.rows is not None

    @property
    def makes_gaps(self) -> bool:
        shares = (
            self.share.values() if isinstance(self.share, dict) else np.ravel(self.share or 0.0)
        )
        return bool(self.rows) or any(shares)

    def shares(self, variables: Sequence[str]) -> list[float]:
        """For each of them."""
        if isinstance(self.share, dict):
            for name in self.share:
                checks.choice("missing.share", name, variables)
            return [self.share.get(name, 0.0) for name in variables]
        if not isinstance(self.share, tuple):
            return [self.share or self.rows or 0.0] * len(variables)
        if len(self.share) > len(variables):
            raise InputError(
                f"missing.share has {len(self.share)} values, for "
                f"{counted(len(variables), 'predictor')}.",
                key="missing.share",
            )
        return [*self.share, *[0.0] * (len(variables) - len(self.share))]

    def unused(self, has_gaps: bool) -> list[str]:
        idle = [] if self.makes_gaps else ["depends_on", "odds_ratio"]
        idle += [] if has_gaps else ["in_use"]
        notes = no_effect(self.among(idle), " without missing.share or missing.rows")
        if self.makes_gaps and self.depends_on == "nothing":
            notes += no_effect(self.among(["odds_ratio"]), " without missing.depends_on")
        return notes

    def phrases(self, own_gaps: bool, has_events: bool) -> list[str]:
        """They follow "the study had"."""
        found = ["the same gaps in the predictors as the data"] if own_gaps else []
        if self.makes_gaps:
            unit = "an event" if has_events else "each SD of the outcome"
            how = _DEPENDENCE[self.depends_on].format(self.odds_ratio, unit)
            found = [f"{self._amount()}, {how}"]
        if found:
            use = "with such gaps too" if self.in_use else "with no gaps"
            found[0] += f" (models were judged on new people {use})"
        if self.outcome:
            found.append(f"no outcome for a random {_percent(self.outcome)} of participants")
        return found

    def _amount(self) -> str:
        if self.rows:
            return f"some predictor missing in {_percent(self.rows)} of participants"
        if isinstance(self.share, dict):
            parts = (f"{name} ({_percent(share)})" for name, share in self.share.items() if share)
            return f"missing values in {listed(parts)}"
        if not isinstance(self.share, tuple):
            return f"{_percent(self.share)} of each predictor's values missing"
        shares = [share for share in self.share if share]
        amounts = _percent(shares[0]) if len(set(shares)) == 1 else listed(map(_percent, shares))
        return f"{amounts} of the values missing in {counted(len(shares), 'predictor')}"
