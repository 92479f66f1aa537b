"""The shapes that a true score can have, other than a straight line. One file for each."""

from ssray.population.scenario import Scenario
from ssray.population.truths.curves import Curves
from ssray.population.truths.own_function import OwnFunction
from ssray.population.truths.shape import Shape

SHAPES: list[type[Shape]] = [Curves, OwnFunction]


def shape_of(scenario: Scenario) -> Shape | None:
    return next(filter(None, (kind.stated_in(scenario) for kind in SHAPES)), None)
