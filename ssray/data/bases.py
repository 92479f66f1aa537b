"""Splines and polynomials, as R's splines, rms and stats packages place and scale them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.data.knots import even_knots, harrells_knots

OPTIONS = {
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

        first, last = self.knots[0], self.knots[-1]
        inner = [knot for knot in self.knots if first < knot < last]
        padded = np.r_[[first] * (self.degree + 1), inner, [last] * (self.degree + 1)]
        # A knot on a boundary only adds a spline that is zero everywhere. At the lower one, that
        # is the spline which R drops for the intercept, so all the real ones stay.
        dropped = 0 if self.knots[1] == first else 1
        return BSpline(padded, np.eye(padded.size - self.degree - 1)[:, dropped:], self.degree)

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


def _count(options: Mapping[str, Floats], name: str, usual: int, least: int) -> int:
    value = options.get(name, np.array([usual]))
    if value.size != 1 or value[0] % 1 or not least <= value[0] <= _MOST_COLUMNS:
        raise ValueError(f"needs a whole number from {least} to {_MOST_COLUMNS}")
    return int(value[0])


def fitted_basis(kind: str, x: Floats, options: Mapping[str, Floats]) -> Basis:
    """Raises a ValueError whose text follows the term."""
    x = x[np.isfinite(x)]
    if not all(np.isfinite(values).all() for values in options.values()):
        raise ValueError("has an option that is not a finite number")
    if kind == "poly":
        degree = _count(options, "degree", 1, 1)
        raw = "raw" in options and options["raw"].any()
        return Basis("poly", [], degree) if raw else _orthogonal_polynomials(x, degree)
    degree = _count(options, "degree", 3, 1)
    knots = _rcs_knots(x, options) if kind == "rcs" else _b_spline_knots(kind, x, degree, options)
    if knots.size > _MOST_COLUMNS + 2:
        raise ValueError(f"has more than {_MOST_COLUMNS} knots")
    return Basis(kind, knots.tolist(), degree)


def _rcs_knots(x: Floats, options: Mapping[str, Floats]) -> Floats:
    if np.size(options.get("parms", 0)) > 1:
        knots = np.unique(options["parms"])
    else:
        knots = harrells_knots(x, _count(options, "parms", 5, 3))
    if knots.size < 3:
        raise ValueError("has fewer than 3 different knots; give them, or use a simpler term")
    return knots


def _b_spline_knots(kind: str, x: Floats, degree: int, options: Mapping[str, Floats]) -> Floats:
    ends = np.sort(options.get("Boundary_knots", [x.min(), x.max()]))
    if ends.size != 2 or ends[0] == ends[1]:
        raise ValueError("needs two different boundary knots")
    if "knots" in options:
        inner = np.sort(options["knots"])
    else:
        least = 1 if kind == "ns" else degree
        within = x[(x >= ends[0]) & (x <= ends[1])]
        inner = even_knots(within, _count(options, "df", least, least) - least)
    if ((inner < ends[0]) | (inner > ends[1])).any():
        raise ValueError("has knots that lie outside its range")
    if kind == "ns" and (inner == ends[1]).any():
        raise ValueError(
            "has a knot at the top of its range, where R fails too; use fewer, or give lower ones"
        )
    return np.r_[ends[0], inner, ends[1]]


def _orthogonal_polynomials(x: Floats, degree: int) -> Basis:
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
    return Basis("poly", centres + norms, degree)
