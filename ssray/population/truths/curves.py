"""A true score with stated shares of squares and of products."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import listed
from ssray.population.scenario import Scenario
from ssray.population.truths.shape import Score, Shape

if TYPE_CHECKING:
    from ssray.population.predictors import Predictors

_ROWS, _CELLS = 400_000, 20_000_000
_NEEDS = {
    "curvature": "a continuous predictor with an effect",
    "interaction": "two neighbouring predictors with effects",
}


@dataclass(frozen=True)
class _Quadratic:
    linear: Floats  # intercept first
    squares: Floats
    products: Floats  # of each predictor with the next

    def curved_parts(self, design: Floats) -> Floats:
        x = design[1:]
        squares = np.einsum("j,ji,ji->i", self.squares, x, x)
        return np.array([squares, np.einsum("j,ji,ji->i", self.products, x[:-1], x[1:])])

    def __call__(self, design: Floats) -> Floats:
        return np.einsum("j,ji->i", self.linear, design) + self.curved_parts(design).sum(axis=0)


@dataclass(frozen=True)
class Curves(Shape):
    curvature: float
    interaction: float

    @classmethod
    def stated_in(cls, scenario: Scenario) -> Self | None:
        shares = scenario.curvature, scenario.interaction
        return cls(*shares) if any(shares) else None

    def phrase(self) -> str:
        parts = {
            "squares of the continuous predictors": self.curvature,
            "products of neighbouring predictors": self.interaction,
        }
        shares = listed(f"{100 * share:.3g}% from {what}" for what, share in parts.items() if share)
        return f"was not linear: of its score's variance, it took {shares}"

    def score(self, source: "Predictors", effects: Floats) -> Score:
        """Each part is made uncorrelated with those before it, and then gets its share."""
        rows = min(_ROWS, _CELLS // source.count)
        continuous = np.array([np.unique(x).size > 2 for x in next(source.chunks(rows))[1:]])
        raw = _Quadratic(np.r_[0.0, effects], effects * continuous, effects[:-1] * effects[1:])
        terms = (np.vstack([design, raw.curved_parts(design)]) for design in source.chunks(rows))
        moments = np.sum([part @ part.T for part in terms], axis=0)
        moments /= moments[0, 0]

        line = np.r_[-moments[0, 1:-2] @ effects, effects, 0.0, 0.0]
        left = max(1.0 - self.curvature - self.interaction, 0.0)
        weights = line * np.sqrt(left / (line @ moments @ line))
        before = list(range(source.count + 1))
        for place, name in enumerate(_NEEDS, start=source.count + 1):
            if not (share := getattr(self, name)):
                continue
            part = np.zeros_like(weights)
            known = moments[np.ix_(before, before)]
            part[before] = -np.linalg.lstsq(known, moments[before, place], rcond=1e-10)[0]
            part[place] = 1.0
            if not (variance := part @ moments @ part) > 1e-8 * moments[place, place]:
                raise InputError(f"scenario.{name} needs {_NEEDS[name]}.", key=f"scenario.{name}")
            weights += part * np.sqrt(share / variance)
            before.append(place)
        squares, products = weights[-2] * raw.squares, weights[-1] * raw.products
        return replace(raw, linear=weights[:-2], squares=squares, products=products)
