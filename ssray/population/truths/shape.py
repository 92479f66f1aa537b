"""What a shape of the true score is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Self

from ssray.base.arrays import Floats
from ssray.population.scenario import Scenario

if TYPE_CHECKING:
    from ssray.population.predictors import Predictors

Score = Callable[[Floats], Floats]  # for each person, from a design


class Shape(ABC):
    @classmethod
    def stated_in(cls, scenario: Scenario) -> Self | None:
        return None

    @abstractmethod
    def score(self, source: "Predictors", effects: Floats) -> Score:
        """Its scale does not matter: it is shifted and stretched to the stated prevalence and C."""

    @abstractmethod
    def phrase(self) -> str:
        """It follows "the true model"."""
