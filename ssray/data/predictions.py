"""Columns of an existing model's predictions, beside the outcomes."""

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.base.phrases import counted
from ssray.data.columns import Column
from ssray.data.responses import measurements
from ssray.data.summary import Factor, Term
from ssray.outcomes.outcome import Outcome
from ssray.population.hazard_model import HazardModel
from ssray.population.logistic_model import LogisticModel

_MODELS = {"logit": LogisticModel(), "cloglog": HazardModel()}
_CLEARLY = 3.0  # standard errors
_WIDEST_EDGE, _NARROWEST_EDGE = 0.005, 1e-15


def on_link_scale(risks: Floats, factor: Factor) -> Floats:
    if (risks < 0.0).any() or (risks > 1.0).any():
        raise InputError(f"Column {factor.column!r} must hold risks from 0 to 1.", key="data.risk")
    edge = factor.edge or _NARROWEST_EDGE
    inside = np.where(risks == 0.0, edge, np.where(risks == 1.0, 1.0 - edge, risks))
    return _MODELS[factor.link or ""].link(inside)


def check_predictions(key: str, column: Column, outcome: Outcome) -> None:
    values = measurements(key, column)[~column.missing]
    found = f"runs from {values.min():g} to {values.max():g}" if values.size else "is empty"
    if outcome.has_events and not (values.size and 0.0 <= values.min() <= values.max() <= 1.0):
        raise InputError(
            f"{key}: column {column.name!r} {found}. Give risks from 0 to 1, and not percentages "
            "or points.",
            key=key,
        )
    if np.unique(values).size < 2:
        raise InputError(
            f"{key}: column {column.name!r} {found}, so it tells nobody apart.", key=key
        )


def prediction_term(
    column: Column, used: Flags, y: Floats, outcome: Outcome
) -> tuple[Term, list[str]]:
    """On the scale of a linear predictor; and cautions. `y` is of the rows that are used."""
    name, values = column.name, column.values[used]
    if not np.ptp(values) > 0.0:
        raise InputError(f"Column {name!r} is constant in the complete rows.", key="data.risk")
    cautions: list[str] = []
    if np.corrcoef(values, y)[0, 1] * np.sqrt(y.size) < -_CLEARLY:
        cautions.append(
            Caution(
                f"Higher predictions in {name!r} go with lower outcomes.",
                "Check that the column is not the wrong way round, as a chance of survival is.",
            )
        )
    if not outcome.link:
        return Term(name, name, [Factor(column=name)]), cautions
    sure = (values == 0.0) | (values == 1.0)
    nearest = np.minimum(values, 1.0 - values)[~sure].min(initial=1.0)
    edge = min(max(float(f"{nearest / 2.0:.1g}"), _NARROWEST_EDGE), _WIDEST_EDGE)
    factor = Factor(column=name, link=outcome.link, edge=edge if sure.any() else None)
    missed = 0 if outcome.timed else np.sum(values[sure] != y[sure])
    wrong = f", and {missed:,} of them wrongly" if missed else ""
    caution = Caution(
        f"The model gives {counted(int(sure.sum()), 'row')} a risk of exactly 0 or 1 in {name!r}"
        f"{wrong}. On the scale of the linear predictor, as for the calibration slope, such a risk "
        f"was moved in by {edge:g}, and the result depends on that.",
        "If the risks were rounded, give them unrounded.",
        "data.risk",
    )
    return Term(f"{outcome.link}({name})", name, [factor]), cautions + (
        [caution] if sure.any() else []
    )
