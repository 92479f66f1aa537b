"""The people whose predicted risks are followed from one replicate to the next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.population.population import Population, RiskPopulation
from ssray.settings import checks

# Where in the population the range of true risks is sampled.
CURVE_SHARES = np.array([0.01, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.75, 0.85, 0.9, 0.95, 0.975, 0.99])
CURVE_COLUMNS = tuple(f"risk_curve_{number}" for number in range(CURVE_SHARES.size))
_DEFAULT_SHARE = 0.75


@dataclass(frozen=True)
class Individual:
    """One true risk or several, or one person's predictors in their own units."""

    risk: float | Sequence[float] | None = None
    x: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.risk is not None and self.x is not None:
            raise InputError("individual.risk and individual.x are both set: give one of them.")
        if self.x is not None:
            checks.settle(self, x=checks.numbers("individual.x", self.x))
        if self.risk is not None:
            several = np.iterable(self.risk) and not isinstance(self.risk, str)
            risks = tuple(
                checks.number("individual.risk", risk, 1e-6, 1 - 1e-6)
                for risk in (np.ravel(np.array(self.risk, object)) if several else [self.risk])
            )
            checks.whole("The length of individual.risk", len(risks), 1, 100)
            checks.settle(self, risk=risks if several else risks[0])


@dataclass(frozen=True)
class Person:
    eta: float  # true
    x: Floats | None = None  # standardised, with a leading one; None for anyone with this eta


def choose_people(population: Population, individual: Individual) -> dict[str, Person]:
    """By column: the people asked for, then those who span the range of true risks."""
    if not isinstance(population, RiskPopulation):
        if individual != Individual():
            raise InputError(
                "individual.* does not apply to a continuous outcome: it has no risks."
            )
        return {}
    if individual.x is not None:
        chosen = [_exact_person(population, individual.x)]
    elif individual.risk is not None:
        chosen = [_person_at(population, risk) for risk in np.atleast_1d(individual.risk)]
    else:
        chosen = [Person(float(population.eta_quantiles(np.array(_DEFAULT_SHARE))))]
    names = ["individual_risk", *(f"individual_risk_{k + 1}" for k in range(1, len(chosen)))]
    curve = [Person(float(eta)) for eta in population.eta_quantiles(CURVE_SHARES)]
    return dict(zip([*names, *CURVE_COLUMNS], chosen + curve, strict=True))


def _exact_person(population: Population, x: Sequence[float]) -> Person:
    if len(x) != population.predictors.count:
        raise InputError(
            f"individual.x has {len(x)} values: give one for each of the "
            f"{population.predictors.count} predictor parameters."
        )
    column = population.units.standardised(np.array([x]))[:, 0]
    return Person(float(population.coefficients @ column), column)


def _person_at(population: RiskPopulation, risk: float) -> Person:
    if population.scores is not None:
        low, high = population.model.risk(population.eta_quantiles(np.array([0.0, 1.0])))
        if not 0.999 * low <= risk <= 1.001 * high:
            raise InputError(
                f"individual.risk={risk:g} is not allowed: the true risks in this population run "
                f"from {low:.3g} to {high:.3g}."
            )
    return Person(float(population.model.link(np.array(risk))))
