"""Competing events in a population whose subdistribution hazards are proportional."""

from dataclasses import dataclass, replace

import numpy as np

from ssray.base.errors import InputError
from ssray.population.hazard_model import HazardModel, hazard_of
from ssray.population.quadrature import Points, empirical_points

_STEPS, _BINS = 2000, 200


@dataclass(kw_only=True)
class Competing:
    share: float  # of everyone: those who are seen to have a competing event first
    risk: float  # of the event, by the horizon
    risk_if_censored: float  # one less Kaplan and Meier's estimate


def _times(model: HazardModel) -> np.ndarray:
    return np.array(model.competing_times or (np.arange(_STEPS) + 0.5) / _STEPS)


def _spared(model: HazardModel, eta: Points) -> float:
    """The share with no event by the end, were nobody censored."""
    return eta.mean(np.exp(-hazard_of(model.by_the_end(eta.values))))


def _most_seen(model: HazardModel, eta: Points) -> float:
    """The share seen to have a competing event, if all who are spared the event have one."""
    followed = np.exp(-model.dropout_rate * _times(model))
    if model.exits.size:
        followed = 1.0 - model.exits.searchsorted(_times(model)) / model.exits.size
    return _spared(model, eta) * float(followed.mean())


def with_competing(model: HazardModel, eta: Points, share: float, stated: bool) -> HazardModel:
    """So that this share is seen to have one. A file's own share may be a little out of reach."""
    if (most := _most_seen(model, eta)) < share and stated:
        raise InputError(
            f"scenario.competing={share:g} is impossible: with so many events and such censoring, "
            f"at most {most:.3g} can be seen to have a competing event first.",
            key="scenario.competing",
        )
    return replace(model, competing=min(share / most, 1.0))


def competing_in(model: HazardModel, eta: Points) -> Competing | None:
    if not model.competing:
        return None
    times, rough = np.linspace(0.0, model.horizon, _STEPS + 1), empirical_points(*eta, bins=_BINS)
    own = -np.expm1(-np.outer(times, hazard_of(model.by_the_end(rough.values)))) @ rough.weights
    so_far = _times(model).searchsorted(times) / _times(model).size
    other = model.competing * _spared(model, eta) * so_far
    free = np.maximum(1.0 - own - other, 1e-300)
    hazard = np.diff(own) / (0.5 * (free[1:] + free[:-1]))
    return Competing(
        share=model.competing * _most_seen(model, eta),
        risk=eta.mean(model.risk(eta.values)),
        risk_if_censored=float(-np.expm1(-hazard.sum())),
    )
