"""A result's parts as short phrases, in the right words for its outcome."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ssray.measures.catalogue import label
from ssray.settings.checks import show

Record = Mapping[str, Any]

MODELS = {
    "binary": "logistic regression",
    "continuous": "linear regression",
    "survival": "Cox regression",
}
_MODIFIED = "{repeats} repeats of modified {folds}-fold cross-validation"
_METHODS = {
    "lsf": "with a linear shrinkage factor from {bootstraps} bootstrap samples",
    "ridge": "with a ridge penalty, tuned by {folds}-fold cross-validation",
    "modified_ridge": "with a ridge penalty, tuned by " + _MODIFIED,
    "lasso": "with a lasso penalty, tuned by {folds}-fold cross-validation",
    "modified_lasso": "with a lasso penalty, tuned by " + _MODIFIED,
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


def listed(items: Sequence[str], separator: str = ", ") -> str:
    return " and ".join(filter(None, [separator.join(items[:-1]), *items[-1:]]))


def method_phrase(method: Record, outcome: str) -> str:
    name, estimator = method["name"], method.get("estimator")
    if name == "sklearn":
        options = dict(estimator) if isinstance(estimator, Mapping) else {"_target_": estimator}
        target = options.pop("_target_", None)
        settings = ", ".join(f"{key}={show(value)}" for key, value in options.items())
        return (f"the learner {target}" if target else "a random forest") + f" ({settings})" * bool(
            options
        )
    if name == "mle":
        how = {"continuous": "least squares", "survival": "maximum partial likelihood"}
        phrase = f"{MODELS[outcome]} by {how.get(outcome, 'maximum likelihood')}"
    else:
        phrase = f"{MODELS[outcome]} {_METHODS.get(name, 'by ' + name).format_map(method)}"
    return phrase + ", counting a separated fit as failed" * (method.get("separation") == "fail")


def prevalence_word(outcome: str) -> str:
    return "event proportion" if outcome == "survival" else "prevalence"


def _numbers(scenario: Record, keys: Iterable[str]) -> list[str]:
    outcome = scenario["outcome"]
    names = {
        "prevalence": prevalence_word(outcome),
        "c_statistic": "Harrell's C" if outcome == "survival" else "C-statistic",
        "r2": "R²" if outcome == "continuous" else "Cox-Snell R²",
        "mean": "mean",
        "sd": "SD",
        "dropout": "dropout",
        "rate": "event rate",
        "timepoint": "time point",
        "mean_follow_up": "mean follow-up",
    }
    return [f"{names[key]} {scenario[key]:.4g}" for key in keys if key in scenario]


def _riley_keys(scenario: Record) -> list[str]:
    if scenario["outcome"] == "continuous":
        return ["r2", *(["mean", "sd"] if scenario.get("mean") and "sd" in scenario else [])]
    share = ["rate", "timepoint", "mean_follow_up"] if "rate" in scenario else ["prevalence"]
    return [*share, "r2" if "r2" in scenario else "c_statistic"]


def _answer_keys(record: Record) -> list[str]:
    """The scenario's numbers that the answer comes from."""
    if record["command"] == "analytic" and not record["analytic"]["refined"]:
        return _riley_keys(record["scenario"])
    if record["outcome"] == "continuous":
        return ["r2", "mean", "sd"]
    return ["prevalence", "c_statistic", "dropout"]


def scenario_parts(record: Record) -> list[str]:
    scenario = record["scenario"]
    kind = "time-to-event" if scenario["outcome"] == "survival" else scenario["outcome"]
    parameters = counted(scenario["predictors"], "predictor parameter")
    return [f"{kind} outcome", *_numbers(scenario, _answer_keys(record)), parameters]


def riley_inputs(record: Record) -> str:
    """What Riley's criteria take in place of the numbers behind the answer, if anything."""
    keys = [key for key in _riley_keys(record["scenario"]) if key not in _answer_keys(record)]
    return listed(_numbers(record["scenario"], keys))


def follow_up_phrase(record: Record) -> str:
    """Empty for the plain case, in which risks are at the end of follow-up."""
    block = record.get("follow_up")
    if not block:
        return ""
    risks = f"with risks at time {block['horizon']:.6g}"
    if "data" in record:
        censoring = " and censoring" if block["censoring"] == "data" else ""
        until = f", followed until {block['length']:g}" * (not censoring)
        return f"the data's own baseline hazard{censoring}{until}, {risks}"
    if block["length"] is None:
        return (
            ""
            if block["horizon"] == 1
            else f"a constant baseline hazard, with risks at {block['horizon']:.0%} of follow-up"
        )
    return f"a constant baseline hazard until time {block['length']:.4g}, {risks}"


def predictors_phrase(record: Record) -> str:
    scenario, correlation = record["scenario"], record["scenario"].get("correlation")
    if "data" in record:
        source = f"drawn with replacement from {record['data']['rows']:,} observed rows"
    elif "sampler" in scenario:
        source = "drawn by a supplied function"
    else:
        binary, source = scenario.get("binary_predictors", 0), "normal"
        if binary:
            normal = scenario["predictors"] - binary
            share = 100 * scenario.get("binary_prevalence", 0.5)
            source = f"{binary} binary (each present in {share:g}%)"
            source += f" and {normal} normal" * bool(normal)
        if isinstance(correlation, list):
            source += (
                f", with the correlation matrix {show(correlation)}"
                if len(correlation) <= 4
                else ", with a stated correlation matrix"
            )
        elif correlation:
            source += f", {'from normals ' * bool(binary)}with correlation {correlation:g}"
        else:
            source += ", independent" if binary else " and independent"
    effects = "fitted relative effects" if "data" in record else "equal effects"
    if "effects" in scenario:
        effects = f"effects per SD in the ratio {':'.join(map(show, scenario['effects']))}"
    noise = scenario.get("noise_predictors")
    return f"{source}, with {effects}" + f", except the last {noise} with none" * bool(noise)


def judged_by(record: Record) -> list[str]:
    """Whose risk, and which threshold, where a criterion depends on them."""
    phrases, measures = [], dict.fromkeys(goal["measure"] for goal in record["criteria"])
    if measures.keys() & {"net_benefit", "sensitivity", "specificity"}:
        phrases.append(f"a risk above {record['threshold']:.4g} counts as positive")
    individual = record["config"].get("individual", {})
    for name in measures:
        if name.startswith("individual_risk") and name in record["measures"]:
            who = (
                "a person drawn from those with"
                if "x" not in individual
                else f"the person with predictors {show(individual['x'])}, who has"
            )
            where = ", the upper quartile" * (not individual)
            risk = record["measures"][name]["optimal"]
            phrases.append(
                f"{label(name, record['outcome'])} is that predicted for {who} a true risk of "
                f"{risk:.3g}{where}"
            )
    return phrases


def data_phrase(data: Record, with_horizon: bool) -> str:
    parts = [f"{data['rows']:,} rows used of {data['rows_read']:,}"]
    if data["rows_left_out"]:
        parts.append(f"{data['rows_left_out']:,} left out for missing values")
    if data["events"] is None:
        parts.append(f"outcome {data['outcome']}")
    else:
        parts.append(f"{counted(data['events'], 'event')} ({data['outcome']} = {data['event']})")
    if data["time"] and with_horizon:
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
            (
                "Data",
                data_phrase(
                    data, record["command"] in ("fit", "resample") or "follow_up" in record
                ),
            ),
            ("Columns", f"{', '.join(data['columns'])} ({parameters})"),
        ]
        lines += [("Source", data["source"])] if data["source"] else []
    if "scenario" in record:
        lines.append(("Scenario", ", ".join(scenario_parts(record))))
    if record["command"] in ("size", "evaluate"):
        lines.append(("Predictors", predictors_phrase(record)))
        lines += [("Follow-up", phrase) for phrase in [follow_up_phrase(record)] if phrase]
    if record["command"] == "size" or record.get("analytic", {}).get("refined"):
        several = len(record["criteria"]) > 1
        for goal in record["criteria"]:
            binds = several and goal["criterion"] == record.get("binding")
            lines.append(("Criterion", goal["criterion"] + ("  (binding)" if binds else "")))
    if record["command"] in ("size", "evaluate"):
        lines += [("Where", phrase) for phrase in judged_by(record)]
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
