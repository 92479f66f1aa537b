"""How a fitted model fills in a new person's gaps. It never uses the outcome."""

from dataclasses import dataclass

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.gaps import fill_conditional, fill_constants

_NOT_KEPT = np.empty((0, 0))


@dataclass
class Filling:
    """Each array follows the rows of a design."""

    values: Floats
    precision: Floats | None = None  # with it, a value moves with the person's others
    shifts: Floats | None = None  # what a gap itself adds to the linear predictor

    def filled(self, design: Floats) -> Floats:
        out = np.empty_like(design)
        if self.precision is None:
            fill_constants(design, self.values, out)
        else:
            fill_conditional(design, self.values, self.precision, out, _NOT_KEPT)
        return out

    def shift(self, design: Floats) -> Floats | float:
        return 0.0 if self.shifts is None else self.shifts @ np.isnan(design)
