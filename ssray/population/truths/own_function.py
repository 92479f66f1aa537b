"""A true score that is the user's own function."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.population.scenario import Scenario
from ssray.population.truths.shape import Score, Shape

if TYPE_CHECKING:
    from ssray.kernels.sample import Units
    from ssray.population.predictors import Predictors

_TRIAL_ROWS = 2000


def _scores(function: Callable[[Floats], Any], units: "Units", design: Floats) -> Floats:
    try:
        values = np.asarray(function(units.natural(design)), dtype=float).reshape(-1)
    except Exception as error:
        raise InputError(f"scenario.truth(X) failed: {error!r}", key="scenario.truth") from error
    if values.size != design.shape[1] or not np.isfinite(values).all():
        raise InputError(
            "scenario.truth must return one finite number for each row of X.", key="scenario.truth"
        )
    return values


@dataclass(frozen=True)
class OwnFunction(Shape):
    function: Callable[[Floats], Any]

    @classmethod
    def stated_in(cls, scenario: Scenario) -> Self | None:
        return None if scenario.truth is None else cls(scenario.truth)

    def phrase(self) -> str:
        return "was a supplied function of the predictors"

    def score(self, source: "Predictors", effects: Floats) -> Score:
        score, design = partial(_scores, self.function, source.units), source.draw(0, _TRIAL_ROWS)
        whole, some = score(design), score(design[:, : _TRIAL_ROWS // 10].copy())
        if not (np.ptp(whole) > 0.0 and np.allclose(whole[: some.size], some, 1e-6, 1e-9)):
            raise InputError(
                "scenario.truth must vary between people, and give each a score that depends on "
                "their own row alone: no random numbers, and no means over X.",
                key="scenario.truth",
            )
        return score
