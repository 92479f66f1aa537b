"""A true score that is known for each of a file's rows.

It may come from columns that are no predictors, so a design has to say whose row it is. The number
of the row's score rides in the last bits of the design's leading one, too small to move any fit.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ssray.base.arrays import Floats
from ssray.population.truths.shape import Score, Shape

if TYPE_CHECKING:
    from ssray.population.predictors import Predictors

_LAST_BIT = np.finfo(float).eps


def marks(design: Floats) -> Floats:
    """They are 0 in a design that was never marked."""
    return (design[0] - 1.0) / _LAST_BIT


@dataclass(frozen=True, eq=False)
class ByRow(Shape):
    scores: Floats  # the distinct ones

    @classmethod
    def marking(cls, design: Floats, scores: Floats) -> tuple["ByRow", Floats]:
        """And a copy of the design, for it to read."""
        distinct, numbers = np.unique(scores.round(9), return_inverse=True)
        return cls(distinct), np.vstack([1.0 + _LAST_BIT * numbers, design[1:]])

    def phrase(self) -> str:
        return "was fitted to the data"

    def score(self, source: "Predictors", effects: Floats) -> Score:
        return self._of

    def _of(self, design: Floats) -> Floats:
        return self.scores[marks(design).astype(np.int64)]
