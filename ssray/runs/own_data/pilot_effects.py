"""A file's fitted effects are partly noise, and a simulation takes them as true."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from ssray.base.arrays import Floats
from ssray.base.notes import Caution
from ssray.base.phrases import counted, listed
from ssray.families import family_of
from ssray.kernels.sample import Sample

_LEVEL = 0.05
_LARGE_PILOT = 4.0  # times n; the file's noise is then too small for such a study to notice
_MOST_NAMED = 8
_MATTERS = 0.1  # as a share of n


def _covariance(sample: Sample, coefficients: Floats) -> Floats:
    """Of the effects."""
    family = family_of(sample)
    matrix, residuals = family.information(sample, sample.design, coefficients @ sample.design)
    noise = max(family.dispersion(residuals, max(sample.n - coefficients.size, 1)), 1e-12)
    return noise * np.linalg.inv(matrix + 1e-6 * np.eye(coefficients.size))[1:, 1:]


def _fewest(effects: Floats, covariance: Floats) -> Floats:
    """Drops the weakest in turn, while Wald's tests allow it alone and with the earlier ones."""
    effects, covariance = effects.copy(), covariance.copy()
    kept, total = list(range(effects.size)), 0.0
    while len(kept) > 1:
        statistics = effects[kept] ** 2 / covariance.diagonal()[kept]
        total += statistics.min()
        alone = statistics.min() > chdtri(1, _LEVEL / effects.size)
        # Those that were dropped are the weakest, so the joint test counts every candidate.
        if alone or total > chdtri(effects.size - 1, _LEVEL):
            break
        j = kept.pop(int(statistics.argmin()))
        pull = covariance[j] / covariance[j, j]
        effects -= pull * effects[j]
        covariance -= np.outer(pull, covariance[j])
    return np.where(np.isin(np.arange(effects.size), kept), effects, 0.0)


@dataclass(frozen=True)
class PilotEffects:
    """Two other patterns of effects that the file cannot rule out."""

    names: list[str]
    rows: int
    fewest: Floats
    most_even: Floats

    @classmethod
    def of(cls, sample: Sample, names: list[str], coefficients: Floats) -> "PilotEffects":
        effects, covariance = coefficients[1:], _covariance(sample, coefficients)
        sizes, errors = np.abs(effects), np.sqrt(covariance.diagonal())
        even = np.clip(np.sqrt(np.mean(sizes**2)), sizes - errors, sizes + errors)
        return cls(names, sample.n, _fewest(effects, covariance), np.copysign(even, effects))

    @property
    def patterns(self) -> dict[str, Floats]:
        return {"fewest": self.fewest, "most_even": self.most_even}

    def in_doubt(self, n: int) -> bool:
        return not self.fewest.all() and self.rows < _LARGE_PILOT * n

    def note(self, methods: list[str], n: int, sizes: dict[str, int | None] | None = None) -> str:
        clear = [name for name, effect in zip(self.names, self.fewest, strict=True) if effect]
        which = listed(clear) if len(clear) <= _MOST_NAMED else f"{len(clear)} of them"
        text = (
            f"The simulation takes the effects fitted to {self.rows:,} rows as true, but those "
            f"rows cannot tell {len(self.names) - len(clear)} of the "
            f"{counted(len(self.names), 'effect')} from zero, and that matters for "
            f"the fit by {listed(name.replace('_', ' ') for name in methods)}."
        )
        advice = "If you know which predictors matter, give scenario.effects."
        if sizes is None:
            return Caution(f"{text} Only {which} may matter at all.", advice, "scenario.effects")
        fewest, even = (
            "not found" if size is None else f"about {float(f'{size:.3g}'):,.0f}"
            for size in (sizes["fewest"], sizes["most_even"])
        )
        text += (
            f" With effects for {which} alone, n is {fewest}; with effects as even as the rows "
            f"allow, it is {even}."
        )
        if all(size and abs(size / n - 1.0) < _MATTERS for size in sizes.values()):
            return text
        return Caution(text, advice, "scenario.effects")
