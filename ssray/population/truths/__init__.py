"""The shapes that a true score can have, other than a straight line. One file for each."""

from ssray.population.truths.shape import Shape

SHAPES: list[type[Shape]] = []
