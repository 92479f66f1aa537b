"""A sweep's keys, and the columns of its summary, in words."""

import re

from ssray.measures.catalogue import MEASURES

_WHOLE = {
    "n": "Sample size n",
    "n_lower": "Lower 95% limit",
    "n_upper": "Upper 95% limit",
    "predictors": "Most parameters",
    "predictors_lower": "Lower 95% limit",
    "predictors_upper": "Upper 95% limit",
    "riley": "By Riley's criteria",
    "pavlou": "By Pavlou's formula",
    "refined": "By the refined formula",
    "scenario.predictors": "Predictor parameters",
    "scenario.c_statistic": "C-statistic",
    "scenario.c_statistic_sd": "SD of the C-statistic",
    "scenario.prevalence_sd": "SD of the prevalence",
    "scenario.r2": "R²",
    "scenario.nagelkerke": "Nagelkerke's R²",
    "scenario.outcome": "Type of outcome",
    "criterion.probability": "Required probability",
    "criterion.lower": "Lowest acceptable value",
    "criterion.upper": "Highest acceptable value",
    "data.predictors": "Predictors",
    "missing.share": "Share of values missing",
    "missing.rows": "Share with any gap",
    "missing.outcome": "Share with no outcome",
    "centres.count": "Centres",
    "centres.icc": "Intraclass correlation",
    "centres.slope_sd": "SD of centres' slopes",
    "holdout": "Share in the test set",
    "power_at_n": "Power",
    "chance_better": "Chance that the update is better",
    "break_even": "n from which that is likelier than not",
    "recruit": "To recruit",
}
_STATISTICS = {
    "prap": "chance of an acceptable {}",
    "median": "median {}",
    "mean": "mean {}",
    "sd": "SD of {}",
    "corrected": "corrected {}",
}
_LABELS = {name: measure.label for name, measure in MEASURES.items()} | {"oe": "O/E"}


def _of_a_measure(column: str) -> str | None:
    """Such a column is [method_]measure_statistic, or width_measure."""
    start, _, statistic = column.rpartition("_")
    for name, label in _LABELS.items():
        if column == f"width_{name}":
            return f"interval width for {label}"
        if statistic in _STATISTICS and (start == name or start.endswith(f"_{name}")):
            method = start.removesuffix(name).replace("_", " ").strip()
            return _STATISTICS[statistic].format(label) + (f" ({method})" if method else "")
    return None


def heading(column: str) -> str:
    plain = column.removeprefix("scenario.").removesuffix(".name").replace(".", " ")
    text = (
        _WHOLE.get(column)
        or _LABELS.get(column)
        or _of_a_measure(column)
        or plain.replace("_", " ")
    )
    text = re.sub(r"\bprap\b", "PrAP", text)
    return text[:1].upper() + text[1:]
