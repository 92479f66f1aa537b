"""Splines and polynomials, as R's splines, rms and stats packages place and scale them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ssray.base.arrays import Floats

_ARGUMENTS = {
    "ns": ("df", "knots", "Boundary_knots"),
    "bs": ("df", "knots", "degree", "Boundary_knots"),
    "rcs": ("parms",),
    "poly": ("degree", "raw"),
}
_MOST_COLUMNS = 30


@dataclass
class Basis:
    kind: str
    knots: list[float]  # for poly, the centres of its recurrence and then its squared norms
    degree: int = 3

    def columns(self, x: Floats) -> Floats:
        """Rows by columns; NaN where x is."""
        known = np.isfinite(x)
        found = getattr(self, f"_{self.kind}")(
            np.where(known, x, self.knots[0] if self.knots else 0.0)
        )
        return np.where(known[:, None], found, np.nan)

    def _splines(self) -> Any:
        from scipy.interpolate import BSpline

        padded = np.r_[[self.knots[0]] * self.degree, self.knots, [self.knots[-1]] * self.degree]
        return BSpline(padded, np.eye(padded.size - self.degree - 1)[:, 1:], self.degree)

    def _bs(self, x: Floats) -> Floats:
        return self._splines()(x)

    def _ns(self, x: Floats) -> Floats:
        """Straight beyond the boundary knots, and with no curvature at them."""
        splines, ends = self._splines(), [self.knots[0], self.knots[-1]]
        inside = np.clip(x, ends[0], ends[1])
        straightened = splines(inside) + (x - inside)[:, None] * splines(inside, nu=1)
        return straightened @ np.linalg.qr(splines(ends, nu=2).T, mode="complete")[0][:, 2:]

    def _rcs(self, x: Floats) -> Floats:
        knots = np.array(self.knots)
        cubes = np.maximum(x[:, None] - knots, 0.0) ** 3 / np.ptp(knots) ** 2
        share = (knots[-1] - knots[:-2]) / (knots[-1] - knots[-2])
        return np.column_stack(
            [x, cubes[:, :-2] - cubes[:, -2:-1] * share + cubes[:, -1:] * (share - 1)]
        )

    def _poly(self, x: Floats) -> Floats:
        if not self.knots:
            return x[:, None] ** np.arange(1, self.degree + 1)
        centres, norms = self.knots[: self.degree], [1.0, *self.knots[self.degree :]]
        found = [np.zeros_like(x), np.ones_like(x)]
        for k, centre in enumerate(centres):
            found.append((x - centre) * found[-1] - norms[k + 1] / norms[k] * found[-2])
        return np.column_stack(found[2:]) / np.sqrt(norms[2:])


def _count(value: Any, least: int) -> int:
    if np.ndim(value) or value % 1 or not least <= value <= _MOST_COLUMNS:
        raise ValueError(f"needs a whole number from {least} to {_MOST_COLUMNS}")
    return int(value)


def fitted_basis(kind: str, x: Floats, given: list[Any], named: dict[str, Any]) -> Basis:
    """Raises a ValueError whose text follows the term."""
    known = _ARGUMENTS[kind]
    if len(given) > len(known) or set(named) - set(known[len(given) :]):
        raise ValueError(f"takes a column, then {', '.join(known).replace('_', '.')}")
    options, x = dict(zip(known, given, strict=False)) | named, x[np.isfinite(x)]
    if kind == "poly":
        return _polynomials(x, _count(options.get("degree", 1), 1), bool(options.get("raw")))
    degree = _count(options.get("degree", 3), 1)
    if kind == "rcs":
        knots = options.get("parms", 5)
        knots = np.sort(knots) if np.ndim(knots) else _harrells_knots(x, _count(knots, 3))
    else:
        ends, free = (
            np.sort(options.get("Boundary_knots", [x.min(), x.max()])),
            1 if kind == "ns" else degree,
        )
        inner = _count(options.get("df", free), free) - free
        within = x[(x >= ends[0]) & (x <= ends[-1])]
        usual = np.quantile(within, np.linspace(0.0, 1.0, inner + 2)[1:-1]) if within.size else []
        knots = np.r_[ends[0], np.sort(np.ravel(options.get("knots", usual))), ends[-1]]
    if not (
        (np.diff(knots) > 0).all() and (2 if kind == "rcs" else 1) < knots.size <= _MOST_COLUMNS + 2
    ):
        raise ValueError(
            "has knots that coincide or lie outside its range; use fewer, or give them"
        )
    return Basis(kind, knots.tolist(), degree)


def _harrells_knots(x: Floats, count: int) -> Floats:
    outer = 0.1 if count == 3 else 0.05 if count < 7 else 0.025
    knots = np.quantile(x, np.linspace(outer, 1.0 - outer, count))
    if 10 < x.size < 100:  # the fifth value from each end
        knots[[0, -1]] = np.sort(x)[[4, -5]]
    return knots


def _polynomials(x: Floats, degree: int, raw: bool) -> Basis:
    if np.unique(x).size <= degree:
        raise ValueError("needs more distinct values than its degree")
    centres, norms, earlier, last = [], [float(x.size)], np.zeros_like(x), np.ones_like(x)
    for k in range(degree):
        centres.append(float(x @ last**2 / norms[-1]))
        earlier, last = (
            last,
            (x - centres[-1]) * last - (norms[-1] / norms[-2] if k else 0.0) * earlier,
        )
        norms.append(float(last @ last))
    return Basis("poly", [] if raw else centres + norms, degree)
