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
    misleads_a_bootstrap: ClassVar[bool] = True
    comes_last: ClassVar[bool] = False  # whether it changes the model, and not the sample
    cost: ClassVar[float] = 0.0  # its own, roughly, in fits by maximum likelihood

    @property
    def repeats(self) -> int:
        """How often it calls the rest."""
        return 1

    def for_a_twin(self) -> "Step | None":
        """What a cheap analysis that forecasts this one does in its place."""
        return self

    @abstractmethod
    def fit(self, sample: Sample, key: int, rest: Callable[[Sample], Fit]) -> Fit:
        """Call `rest`, the later steps and the method, on a changed copy of the sample.

        The fit has to be for this sample's own predictors, with coefficients if it can be. All
        randomness comes from the stream `key`.
        """
