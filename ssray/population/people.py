"""The people whose predicted risks are followed from one replicate to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.quantity import Quantity
from ssray.settings import checks
from ssray.settings.keys import NUMBERS, SIMULATED_RISKS, Group, Kind, key

if TYPE_CHECKING:
    from ssray.population.population import RiskPopulation

# Where in the population the range of true risks is sampled.
CURVE_SHARES = np.array([0.01, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.75, 0.85, 0.9, 0.95, 0.975, 0.99])
CURVE = tuple(Quantity("risk_curve", number=k) for k in range(CURVE_SHARES.size))
_DEFAULT_SHARE = 0.75


def _risks(name: str, value: Any) -> Any:
    if not np.iterable(value) or isinstance(value, str):
        return checks.number(name, value, 1e-6, 1 - 1e-6)
    risks = tuple(_risks(name, risk) for risk in np.ravel(np.array(value, object)))
    checks.whole(f"The length of {name}", len(risks), 1, 100)
    return risks


@dataclass(frozen=True)
class Individual(Group):
    prefix = "individual"

    risk: float | Sequence[float] | None = key(
        None,
        Kind("numbers", _risks),
        "a person's true risk, or several",
        "the upper quartile",
        outcomes=SIMULATED_RISKS,
    )
    x: Sequence[float] | None = key(
        None, NUMBERS, "one exact person's predictors, as [0.5,-1]", outcomes=SIMULATED_RISKS
    )
    _typed: dict[str, Any] = field(init=False, compare=False)  # a fingerprint tells 1 from 1.0

    def __post_init__(self) -> None:
        self.settle(_typed=self.stated())
        super().__post_init__()
        if self.risk is not None and self.x is not None:
            raise InputError(
                "individual.risk and individual.x are both set: give one of them.",
                key="individual.risk",
            )

    def config(self) -> dict[str, Any]:
        return self._typed


@dataclass(frozen=True)
class Person:
    eta: float  # true
    x: Floats | None = None  # standardised, with a leading one; None for anyone with this eta


def choose_people(population: "RiskPopulation", individual: Individual) -> dict[Quantity, Person]:
    """The people asked for, then those who span the range of true risks."""
    if individual.x is not None:
        chosen = [_exact_person(population, individual.x)]
    elif individual.risk is not None:
        chosen = [_person_at(population, risk) for risk in np.atleast_1d(individual.risk)]
    else:
        chosen = [Person(float(population.eta_quantiles(np.array(_DEFAULT_SHARE))))]
    asked = [Quantity("individual_risk", number=k + 1 if k else None) for k in range(len(chosen))]
    curve = [Person(float(eta)) for eta in population.eta_quantiles(CURVE_SHARES)]
    return dict(zip([*asked, *CURVE], chosen + curve, strict=True))


def _exact_person(population: "RiskPopulation", x: Sequence[float]) -> Person:
    if len(x) != population.predictors.count:
        raise InputError(
            f"individual.x has {len(x)} values: give one for each of the "
            f"{population.predictors.count} predictor parameters.",
            key="individual.x",
        )
    column = population.units.standardised(np.array([x]))
    return Person(float(population.truth.eta(column)[0]), column[:, 0])


def _person_at(population: "RiskPopulation", risk: float) -> Person:
    if population.scores is not None:
        low, high = population.model.risk(population.eta_quantiles(np.array([0.0, 1.0])))
        if not 0.999 * low <= risk <= 1.001 * high:
            raise InputError(
                f"individual.risk={risk:g} is not allowed: the true risks in this population run "
                f"from {low:.3g} to {high:.3g}.",
                key="individual.risk",
            )
    return Person(float(population.model.link(np.array(risk))))
