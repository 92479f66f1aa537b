"""A validation study's assumptions, from rows that have both predictions and outcomes."""

from dataclasses import replace
from typing import Any

import numpy as np

from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.data.cohort import Cohort
from ssray.measures.observed import performance
from ssray.runs.own_data.existing_rows import predicted_by
from ssray.runs.settings import Settings


def observed_values(cohort: Cohort) -> tuple[dict[str, float], Caution]:
    """By key, and how unsure they are."""
    first, *others = predicted_by(cohort)
    own, sample = performance(first, None), cohort.sample
    found: dict[str, Any] = {f"expected.{k}": own[k].value for k in ("slope", "oe") if k in own}
    if "c_statistic" in own:
        found |= {
            "scenario.prevalence": sample.y.mean(),
            "scenario.c_statistic": own["c_statistic"].value,
        }
    elif own:
        r2 = np.corrcoef(first.eta, sample.y)[0, 1] ** 2
        found |= {"scenario.r2": r2, "scenario.sd": sample.units.y_scale}
    for rival in others if "c_statistic" in own else ():
        found["rival.c_statistic"] = performance(rival, None)["c_statistic"].value
        found["rival.correlation"] = np.corrcoef(first.eta, rival.eta)[0, 1]
    if not found or None in found.values() or own["slope"].interval is None:
        raise InputError(
            "These rows are too few to show how the model performs. Leave out data.outcome, and "
            "state what you expect.",
            key="data.outcome",
        )
    low, high = own["slope"].interval
    caution = Caution(
        f"The model's performance was estimated from {sample.n:,} rows, and taken as true. The 95% "
        f"interval of its calibration slope there is {low:.2f} to {high:.2f}."
    )
    return {key: float(value) for key, value in found.items()}, caution


def with_observed(
    settings: Settings, values: dict[str, float]
) -> tuple[Settings, dict[str, float]]:
    """With those that were not stated, which it also returns."""
    used = {}
    for key, value in values.items():
        name, field = key.split(".")
        group = getattr(settings, name)
        strength = key == "scenario.c_statistic" and settings.scenario.among(["r2", "nagelkerke"])
        if key in settings.given_expected or group.among([field]) or strength:
            continue
        try:
            settings = replace(settings, **{name: replace(group, **{field: value})})
        except InputError as error:
            raise InputError(
                f"The data's own {field.replace('_', ' ')} is {value:.3g}, for which no study can "
                f"be planned. State the value that you expect, with {key}.",
                key=key,
            ) from error
        used[key] = value
    return settings, used
