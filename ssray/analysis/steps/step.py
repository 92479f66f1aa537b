"""What a step of an analysis is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

from ssray.analysis.methods.method import Fit
from ssray.kernels.sample import Sample
from ssray.settings.pieces import Piece


class Step(Piece, ABC):
    """A subclass's fields are its keys, and its words follow "after"."""

    prefix = "method"
    random: ClassVar[bool] = True  # whether it draws random numbers
    selects: ClassVar[bool] = False  # whether it can leave predictors out
    levels_off: ClassVar[str] = ""  # why it keeps a model short of the truth, however large n is

    @abstractmethod
    def fit(self, sample: Sample, key: int, rest: Callable[[Sample], Fit]) -> Fit:
        """Call `rest`, the later steps and the method, on a changed copy of the sample.

        The fit has to be for this sample's own predictors, with coefficients if it can be. All
        randomness comes from the stream `key`.
        """
