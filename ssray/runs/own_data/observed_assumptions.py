"""A validation study's assumptions, from rows that have both predictions and outcomes."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.data.cohort import Cohort
from ssray.measures.observed import Predicted, difference, estimates, performance, rows_for
from ssray.runs.own_data.existing_rows import predicted_by
from ssray.runs.settings import Settings

_MUCH_MORE = 1.3


def _normal_scores(model: Predicted) -> Floats:
    """C depends on ranks alone, so a few extreme risks must not decide a correlation."""
    _, place, counts = np.unique(model.eta, return_inverse=True, return_counts=True)
    return ndtri((counts.cumsum() - 0.5 * counts) / place.size)[place]


def beyond_the_formulas(
    cohort: Cohort, targets: dict[str, float], sizes: dict[str, int]
) -> list[str]:
    """Cautions, where the rows' own intervals are much wider than a formula expects."""
    found, rows = performance(predicted_by(cohort)[0], None), cohort.sample.n
    needed = {
        name: rows_for(name, found[name], targets[name], rows)
        for name in sizes
        if name in targets and name in found
    }
    return [
        Caution(
            f"The data's own interval for {cohort.outcome.words.width_label(name)} is wider than "
            f"the formula expects of {rows:,} rows. By that interval it needs about {n:,} "
            f"participants, and not {sizes[name]:,}.",
            "`ssray assess` shows it.",
        )
        for name, n in needed.items()
        if n and n > _MUCH_MORE * sizes[name]
    ]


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
        if sample.competing is not None:
            found["scenario.competing"] = sample.competing.mean()
    elif own:
        r2 = np.corrcoef(first.eta, sample.y)[0, 1] ** 2
        found |= {"scenario.r2": r2, "scenario.sd": sample.units.y_scale}
    for rival in others if "c_statistic" in own else ():
        found["rival.c_statistic"] = performance(rival, None)["c_statistic"].value
        found["rival.correlation"] = np.corrcoef(_normal_scores(first), _normal_scores(rival))[0, 1]
    if not found or None in found.values() or own["slope"].interval is None:
        raise InputError(
            "These rows are too few to show how the model performs. Leave out data.outcome, and "
            "state what you expect.",
            key="data.outcome",
        )
    what, ends = "its calibration slope there is {:.2f} to {:.2f}", own["slope"].interval
    if "rival.c_statistic" in found:
        gap = difference(*(estimates(one, None)["c_statistic"] for one in (first, *others)))
        what = "the difference in C there is {:.3f} to {:.3f}, and n for power goes as one over "
        what, ends = what + "its square", first.assessed("", gap).interval or [0.0, 0.0]
    caution = Caution(
        f"The model's performance was estimated from {sample.n:,} rows, and taken as true. The 95% "
        f"interval of {what.format(*ends)}."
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
