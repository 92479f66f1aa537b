"""The user's rows with their outcomes and the predictions of one or two existing models."""

from dataclasses import replace
from typing import Any

from ssray.analysis.methods.method import Fit
from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.data.cohort import Cohort
from ssray.data.loading import Keeping, load_cohort
from ssray.data.options import READING, Data
from ssray.measures.observed import Predicted
from ssray.outcomes.outcome import Outcome
from ssray.runs.own_data.saved_model import SavedModel


def load_predicted(
    command: str, data: Data, outcome: Outcome, model: SavedModel | None = None
) -> tuple[Cohort, list[str]]:
    """And notes."""
    if data.outcome is None:
        raise InputError(
            "data.outcome is missing: give the name of the outcome's column.", key="data.outcome"
        )
    if (data.risk is None) == (model is None):
        if model:
            raise InputError(
                "data.risk and model are both set: give one of them. A second model's column goes "
                "in data.rival.",
                key="model",
            )
        raise InputError(
            "data.risk is missing: give the column of the model's predictions.", key="data.risk"
        )
    unused = [name for name in data.stated() if name not in READING[command]]
    changes: dict[str, Any] = dict.fromkeys(unused)
    if model and model.data.horizon:
        if data.time is None:
            raise InputError(
                "data.time is missing: the model is for a time to event.", key="data.time"
            )
        if data.horizon not in (None, model.data.horizon):
            raise InputError(
                f"data.horizon={data.horizon:g}, but the model predicts the risk by "
                f"{model.data.horizon:g}. Leave it out, and give the times in the model's unit.",
                key="data.horizon",
            )
        changes["horizon"] = model.data.horizon
    cohort = load_cohort(replace(data, **changes), outcome, Keeping(model=model))
    return cohort, [*cohort.warnings, *no_effect(data.among(unused), f" on `{command}`")]


def predicted_by(cohort: Cohort) -> list[Predicted]:
    """Each existing model."""
    assert cohort.predictions is not None
    return [
        Predicted(
            cohort.sample,
            Fit(coefficients=cohort.as_it_stands(place)).eta(cohort.sample.design),
            values,
            cohort.patients,
        )
        for place, values in enumerate(cohort.predictions, start=-len(cohort.predictions))
    ]
