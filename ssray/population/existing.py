"""The keys of a model that exists already, and is to be updated."""

from dataclasses import dataclass

from ssray.base import limits
from ssray.settings.keys import RISKS, VALIDATED, Group, choice, key, number

LEVEL_ONLY, LEVEL_AND_SLOPE, EXTENDED = "intercept", "slope", "extend"
UPDATING = ("size", "evaluate", "fit")
_SIMULATED = UPDATING[:2]


@dataclass(frozen=True)
class Existing(Group):
    """As it performs in the new population."""

    prefix = "existing"

    c_statistic: float | None = key(
        None,
        number(*limits.C_STATISTIC),
        "an existing model's C in your population",
        outcomes=RISKS,
        commands=_SIMULATED,
    )
    r2: float | None = key(
        None,
        number(*limits.R2),
        "its R² there, once it is calibrated",
        outcomes=("continuous",),
        commands=_SIMULATED,
    )
    slope: float | None = key(
        None,
        number(0.1, 10.0),
        "its calibration slope there",
        "1",
        outcomes=VALIDATED,
        commands=_SIMULATED,
    )
    oe: float | None = key(
        None, number(0.1, 10.0), "its O/E there", "1", outcomes=RISKS, commands=_SIMULATED
    )
    calibration_in_the_large: float | None = key(
        None,
        number(),
        "the mean outcome less its mean prediction, in the unit of scenario.sd",
        "0",
        outcomes=("continuous",),
        commands=_SIMULATED,
    )
    update: str | None = key(
        None,
        choice((LEVEL_ONLY, LEVEL_AND_SLOPE)),
        "with no new predictors: whether only its intercept is fitted, or its slope too",
        LEVEL_AND_SLOPE,
        outcomes=VALIDATED,
    )
