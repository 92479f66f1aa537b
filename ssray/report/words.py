"""A result's parts as short phrases, in the right words for its outcome."""

import math
from collections.abc import Mapping
from typing import Any

from ssray.checks import show

Record = Mapping[str, Any]

MODELS = {
    "binary": "logistic regression",
    "continuous": "linear regression",
    "survival": "Cox regression",
}
_METHODS = {
    "lsf": "with a linear shrinkage factor from {bootstraps} bootstrap samples",
    "ridge": "with a ridge penalty, tuned by {folds}-fold cross-validation",
    "modified_ridge": "with a ridge penalty, tuned by modified {folds}-fold cross-validation",
    "lasso": "with a lasso penalty, tuned by {folds}-fold cross-validation",
    "modified_lasso": "with a lasso penalty, tuned by modified {folds}-fold cross-validation",
    "firth": "with Firth's penalty and a refitted intercept",
}


def number(value: Any, digits: int = 3) -> str:
    """Counts in full; anything else to `digits` decimals, or more if it would all but vanish."""
    if value is None:
        return "–"
    if isinstance(value, bool | str | list | dict):
        return show(value)
    if isinstance(value, int):
        return f"{value:,}"
    if 1e-8 < abs(value) < 10.0 ** (1 - digits):
        digits = 1 - math.floor(math.log10(abs(value)))
    return f"{value:z,.{digits}f}"


def counted(count: Any, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def method_phrase(method: Record, outcome: str) -> str:
    name, estimator = method["name"], method.get("estimator")
    if name == "sklearn":
        target = estimator.get("_target_") if isinstance(estimator, Mapping) else estimator
        return f"the learner {target}" if target else "a random forest"
    if name == "mle":
        how = {"continuous": "least squares", "survival": "maximum partial likelihood"}
        return f"{MODELS[outcome]} by {how.get(outcome, 'maximum likelihood')}"
    return f"{MODELS[outcome]} {_METHODS.get(name, 'by ' + name).format_map(method)}"


def prevalence_word(outcome: str) -> str:
    return "event proportion" if outcome == "survival" else "prevalence"


def scenario_phrase(scenario: Record) -> str:
    outcome = scenario["outcome"]
    survival = outcome == "survival"
    names = {
        "prevalence": prevalence_word(outcome),
        "c_statistic": "Harrell's C" if survival else "C-statistic",
        "r2": "R²" if outcome == "continuous" else "Cox-Snell R²",
        "mean": "mean",
        "sd": "SD",
        "dropout": "dropout",
        "rate": "event rate",
        "timepoint": "time point",
        "mean_follow_up": "mean follow-up",
    }
    stated = [f"{words} {scenario[key]:.4g}" for key, words in names.items() if key in scenario]
    kind = "time-to-event" if survival else outcome
    return ", ".join(
        [f"{kind} outcome", *stated, counted(scenario["predictors"], "predictor parameter")]
    )


def predictors_phrase(record: Record) -> str:
    scenario, correlation = record["scenario"], record["scenario"].get("correlation")
    if "data" in record:
        source = f"drawn with replacement from {record['data']['rows']:,} observed rows"
    elif "sampler" in scenario:
        source = "drawn by a supplied function"
    else:
        binary = scenario.get("binary_predictors")
        source = f"{binary} binary and any others normal" if binary else "normal"
        if correlation:
            source += (
                f", with correlation {correlation:g}"
                if isinstance(correlation, float)
                else ", correlated"
            )
        else:
            source += " and independent"
    effects = (
        "stated" if "effects" in scenario else "fitted relative" if "data" in record else "equal"
    )
    noise = (
        f", except {scenario['noise_predictors']} with none"
        if "noise_predictors" in scenario
        else ""
    )
    return f"{source}, with {effects} effects{noise}"


def data_phrase(data: Record) -> str:
    parts = [f"{data['rows']:,} rows used of {data['rows_read']:,}"]
    if data["rows_left_out"]:
        parts.append(f"{data['rows_left_out']:,} left out for missing values")
    if data["events"] is None:
        parts.append(f"outcome {data['outcome']}")
    else:
        parts.append(f"{counted(data['events'], 'event')} ({data['outcome']} = {data['event']})")
    if data["time"]:
        parts.append(f"risk by {data['time']} = {data['horizon']:g}")
    return ", ".join(parts)


def headline(record: Record) -> str:
    command, n = record["command"], record.get("n")
    events = f", about {record['events']:,} events" if record.get("events") is not None else ""
    if command == "size" and n is not None:
        lower, upper = record["interval"]
        rough = "" if record["status"] == "converged" else "Not converged: "
        return f"{rough}n = {n:,} (95% interval {lower:,} to {upper:,}){events}"
    if command == "size":
        return {
            "met_at_minimum": "No sample size: the criterion is met even at the smallest n",
            "unattainable": "No sample size: the criterion cannot be met",
        }.get(record["status"], "No sample size: the budget ran out")
    if command == "evaluate":
        return f"Performance at n = {n:,}{events}"
    if command == "analytic":
        name = "refined" if record["analytic"]["refined"] else "riley"
        source = "the refined formula" if name == "refined" else "Riley's criteria"
        return f"n = {record['analytic'][name]:,} by {source}, with no simulation"
    if command == "fit":
        return f"A model fitted to {record['rows']:,} rows"
    if command == "resample":
        return (
            f"Development and validation on {counted(record['replicates'], 'split')} of "
            f"{record['rows']:,} rows"
        )
    if command == "sweep":
        return f"A sweep of {record['of']} over {counted(len(record['summary']), 'point')}"
    return str(record["title"])


def facts(record: Record) -> list[tuple[str, str]]:
    """What was assumed and done, as labelled lines."""
    config, lines = record["config"], []
    if data := record.get("data"):
        parameters = counted(len(data["parameters"]), "parameter")
        lines += [
            ("Data", data_phrase(data)),
            ("Columns", f"{', '.join(data['columns'])} ({parameters})"),
        ]
        lines += [("Source", data["source"])] if data["source"] else []
    if "scenario" in record:
        lines.append(("Scenario", scenario_phrase(record["scenario"])))
    if record["command"] in ("size", "evaluate"):
        lines.append(("Predictors", predictors_phrase(record)))
    if record["command"] == "size" or record.get("analytic", {}).get("refined"):
        several = len(record["criteria"]) > 1
        for goal in record["criteria"]:
            binds = several and goal["criterion"] == record.get("binding")
            lines.append(("Criterion", goal["criterion"] + ("  (binding)" if binds else "")))
    if record["command"] in ("size", "evaluate", "fit") and not isinstance(config["method"], list):
        lines.append(("Method", method_phrase(config["method"], record["outcome"])))
    if record["command"] in ("size", "evaluate") and record["replicates"]:
        done = (
            f"{counted(record['replicates'], 'replicate')}, "
            f"{counted(record['failed_fits'], 'failed fit')}"
        )
        if separated := record.get("separated_fits"):
            done += f", {separated:,} separated"
        lines.append(("Simulated", f"{done}, seed {config['seed']}"))
    if record["command"] == "fit" and (tuning := record["tuning"]):
        end = ", at the end of its grid" if tuning["at_grid_end"] else ""
        lines.append((tuning["name"].capitalize(), f"{tuning['value']:.4g}{end}"))
    agreement = enumerate(record.get("agreement", []))
    return lines + [("" if place else "Agreement", line) for place, line in agreement]
