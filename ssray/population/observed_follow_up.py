"""A time to event with the baseline hazard and the censoring of the user's own rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.sample import Sample, still_followed
from ssray.population.hazard_model import HazardModel, TimeGrid, hazard_of
from ssray.population.quadrature import Points, cut_panel_weights, gauss_panels

_EXITS = 1024
_NODES = 6  # in a panel of time; censoring is not smooth, so it takes more than a constant rate


@dataclass(frozen=True)
class ObservedFollowUp(HazardModel):
    exit_times: tuple[float, ...] = ()  # equally likely, rising

    @cached_property
    def exits(self) -> Floats:
        return np.array(self.exit_times)

    @cached_property
    def _event_curve(self) -> tuple[Floats, Floats]:
        times, counts = np.unique(self.exits, return_counts=True)
        eta = np.arange(-25.0, 25.0, 0.01)
        return eta, -np.expm1(-np.outer(hazard_of(eta), times)) @ counts / counts.sum()

    def event_probability(self, eta: Floats) -> Floats:
        return np.interp(self.by_the_end(eta), *self._event_curve)

    def time_grid(self, highest_eta: float) -> TimeGrid:
        edges, unit = self._log_edges(highest_eta), np.array([0.0, 1.0])
        first = gauss_panels(unit, _NODES)[0]  # linear in time, from 0
        log_exits, left = np.log(np.maximum(self.exits, 1e-300)), np.linspace(1, 0, _EXITS + 1)

        def weights(people: int) -> Floats:
            chances = -np.diff(left**people)  # of being the earliest of their exits
            early = cut_panel_weights(
                unit, _NODES, Points(hazard_of(log_exits - edges[0]), chances)
            )
            return np.r_[
                early / first, cut_panel_weights(edges, _NODES, Points(log_exits, chances))
            ]

        log_times = np.r_[np.log(first) + edges[0], gauss_panels(edges, _NODES)[0]]
        return TimeGrid(log_times, weights(1), weights(2))


def observed_follow_up(sample: Sample, eta: Floats, dropout: float | None) -> ObservedFollowUp:
    """Breslow's baseline for this fit, and Kaplan-Meier's censoring unless a dropout is given."""
    assert sample.time is not None
    times, followed = still_followed(sample.time, sample.ended)
    place = np.searchsorted(times, sample.time)
    at_risk = np.bincount(place, hazard_of(eta - eta.mean()))[::-1].cumsum()[::-1]
    before, competing = np.r_[1.0, followed[:-1]], sample.competing
    if competing is not None:
        carried = np.bincount(place, hazard_of(eta - eta.mean()) * competing) / before
        at_risk = at_risk + before * (carried.cumsum() - carried)
    baseline = np.r_[0.0, np.cumsum(np.bincount(place, sample.y) / at_risk)]

    def elapsed(time: Floats) -> Floats:
        return baseline[np.searchsorted(times, time, "right")] / baseline[-1]

    shares = (np.arange(_EXITS) + 0.5) / _EXITS
    if dropout is None:
        exits = times[np.searchsorted(1.0 - followed[:-1], shares)]
    else:
        exits = times[-1] * np.log1p(-shares) / min(np.log1p(-dropout), -1e-200)
    competing_times = np.empty(0)
    if competing is not None and competing.any():
        so_far = np.cumsum(np.bincount(place, competing) / before)
        competing_times = elapsed(times[so_far.searchsorted(shares * so_far[-1])])
    return ObservedFollowUp(
        competing_times=tuple(competing_times.tolist()),
        horizon=float(elapsed(np.array(sample.horizon))),
        length=float(times[-1]),
        exit_times=tuple(elapsed(exits).tolist()),
    )
