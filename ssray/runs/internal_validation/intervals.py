"""The 95% interval of a corrected measure."""

import math

from scipy.special import expit, logit, stdtrit

_LARGEST_EXPONENT = 30.0


def _about_a_positive(value: float, reach: float) -> list[float]:
    factor = math.exp(min(reach / value, _LARGEST_EXPONENT))
    return [value / factor, value * factor]


def interval(measure: str, value: float, error: float, freedom: int) -> list[float] | None:
    """Student's, on a scale that keeps it among the values that the measure can take.

    None for a value on the edge of those, such as a C of 1, whose rows show no error at all.
    """
    reach = float(stdtrit(freedom, 0.975)) * error
    if not math.isfinite(value + reach):
        return None
    if measure == "c_statistic":
        if not 0.0 < value < 1.0:
            return None
        reach /= value * (1.0 - value)
        return [float(expit(logit(value) + step)) for step in (-reach, reach)]
    if measure == "r2":
        if value >= 1.0:
            return None
        least, most = _about_a_positive(1.0 - value, reach)
        return [1.0 - most, 1.0 - least]
    if measure in ("brier", "mse"):
        if value <= 0.0:
            return None
        least, most = _about_a_positive(value, reach)
        return [least, min(most, 1.0) if measure == "brier" else most]
    return [value - reach, value + reach]
