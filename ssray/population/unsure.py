"""The truths that an unsure guess leaves open: equally likely pairs of a prevalence and a C."""

import numpy as np
from scipy.special import betaincinv, ndtri

from ssray.base import limits
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import percent
from ssray.population.scenario import Scenario

TRUTHS = 64  # each costs a calibration
_STRIDE, _OFFSET = 23, 11  # pairs the two sets of quantiles evenly, with next to no correlation


def _quantiles(name: str, mean: float, sd: float | None) -> Floats:
    """Of a beta distribution, stretched a little so as to have its mean and SD."""
    if not sd or sd < 1e-9:
        return np.full(TRUTHS, mean)
    size = mean * (1.0 - mean) / sd**2 - 1.0
    if min(mean, 1.0 - mean) * size < 1.0:
        raise InputError(
            f"scenario.{name}_sd={sd:g} is too large for a guess of {mean:.3g}: the likeliest "
            "value "
            f"would be {round(mean)}. It is an SD, and a 95% range is about four of them wide.",
            key=f"scenario.{name}_sd",
        )
    shares, a, b = (np.arange(TRUTHS) + 0.5) / TRUTHS, mean * size, (1.0 - mean) * size
    # So narrow a beta is normal to four decimals, and beyond SciPy's inverse.
    values = ndtri(shares) if min(a, b) > 1e9 else betaincinv(a, b, shares)
    return mean + sd * (values - values.mean()) / values.std()


def truths(scenario: Scenario) -> tuple[list[tuple[float, float]], list[str]]:
    """And notes. Empty for a sure guess."""
    if not (scenario.c_statistic_sd or scenario.prevalence_sd):
        return [], []
    drawn, notes = [], []
    for name in ("prevalence", "c_statistic"):
        values = _quantiles(
            name, getattr(scenario, name) or scenario.share or 0.0, getattr(scenario, f"{name}_sd")
        )
        low, high = limits.SCENARIO[name]
        drawn.append(np.clip(values, low, high))
        if beyond := np.mean(drawn[-1] != values):
            notes.append(
                f"scenario.{name}_sd puts {percent(beyond)} of the truths outside {low:g} to "
                f"{high:g}, and they are simulated at the nearer end."
            )
    prevalences = drawn[0][(np.arange(TRUTHS) * _STRIDE + _OFFSET) % TRUTHS]
    return list(zip(prevalences.tolist(), drawn[1].tolist(), strict=True)), notes
