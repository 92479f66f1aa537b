"""What a shape of the true score is."""

from abc import ABC, abstractmethod

from ssray.base.arrays import Floats
from ssray.settings.pieces import Piece


class Shape(Piece, ABC):
    """A subclass's fields are its keys, and its words follow "the study had"."""

    prefix = "scenario"

    @abstractmethod
    def score(self, predictors: Floats, effects: Floats) -> Floats:
        """For each person, from a row for each standardised predictor and their relative effects.

        Its scale does not matter: it is shifted and stretched to the stated prevalence and C.
        """
