"""A paragraph for a study protocol."""

from ssray.measures.catalogue import label
from ssray.report.words import (
    Record,
    as_list,
    counted,
    follow_up_phrase,
    judged_by,
    listed,
    method_phrase,
    number,
    predictors_phrase,
    riley_inputs,
    scenario_parts,
)

_SOURCE = "Pavlou, Omar and Ambler (arXiv:2509.14028)"
_PAVLOU = (
    "Pavlou M, Omar RZ, Ambler G. Formalising sample size calculations for the development of risk "
    "prediction models: the importance of accounting for performance variability. arXiv:2509.14028."
)
_RILEY = (
    "Riley RD, et al. Minimum sample size for developing a multivariable prediction model, parts I "
    "and II. Statistics in Medicine 2019."
)


def citations(record: Record) -> list[str]:
    software = f"ssray, version {record['versions']['ssray']} [software]."
    return [_PAVLOU, *([_RILEY] if "analytic" in record else []), software]


def paragraph(record: Record) -> str | None:
    """None where there is no answer to put in one."""
    write = {
        "size": _size,
        "evaluate": _evaluate,
        "analytic": _analytic,
        "fit": _fit,
        "resample": _resample,
    }
    if record["command"] not in write or record["status"] not in ("converged", "done"):
        return None
    software = f"The calculations used ssray {record['versions']['ssray']}."
    return " ".join([write[record["command"]](record), *record.get("cautions", []), software])


def _models(record: Record) -> str:
    methods = as_list(record["config"]["method"])
    phrases = [method_phrase(method, record["outcome"]) for method in methods]
    if len(phrases) == 1:
        return f"The model was {phrases[0]}."
    named = [
        f"{phrase} ({method['name']})" for phrase, method in zip(phrases, methods, strict=True)
    ]
    return f"The models were {listed(named, '; ')}."


def _scenario(record: Record) -> str:
    outcome, *numbers = scenario_parts(record)
    return f"We assumed a {outcome} with {listed(numbers)}."


def _assumptions(record: Record) -> str:
    columns = f" ({listed(record['data']['columns'])})" if "data" in record else ""
    sentences = [
        _scenario(record),
        f"In the simulation the predictors{columns} were {predictors_phrase(record)}.",
        *(f"Event times followed {phrase}." for phrase in [follow_up_phrase(record)] if phrase),
        _models(record),
    ]
    return " ".join(sentences)


def _definitions(record: Record) -> str:
    return "".join(f" Here {phrase}." for phrase in judged_by(record))


def _troubled(counts: Record) -> str:
    """It follows a number of fits."""
    parts = [f"{counts['failed_fits']:,} could not be fitted"] * bool(counts["failed_fits"])
    if separated := counts.get("separated_fits"):
        parts.append(f"{separated:,} had no finite estimate for some predictor")
    return f", of which {listed(parts)}" * bool(parts)


def _separation_rule(record: Record) -> str:
    methods = as_list(record["config"]["method"])
    kept = any(m["name"] in ("mle", "lsf") and "separation" not in m for m in methods)
    rule = " Such a fit was scored as R would return it."
    return rule * bool(kept and record.get("separated_fits"))


def _riley(record: Record) -> str:
    return f", from {own}" if (own := riley_inputs(record)) else ""


def _with_events(count: int, noun: str, events: int | None, about: str = "") -> str:
    return counted(count, noun) + (
        "" if events is None else f" ({about}{counted(events, 'event')})"
    )


def _participants(record: Record) -> str:
    return _with_events(record["n"], "participant", record["events"], "about ")


def _requirements(record: Record) -> str:
    return listed([goal["in_words"] for goal in record["criteria"]])


def _rows(record: Record) -> str:
    data = record["data"]
    left_out = f", after leaving out {data['rows_left_out']:,} with missing values"
    return (
        f"The data had {counted(len(data['parameters']), 'predictor parameter')} "
        f"({listed(data['columns'])}) and "
        f"{_with_events(data['rows'], 'row', data['events'])}"
        f"{left_out * bool(data['rows_left_out'])}."
    ) + (f" Risks were predicted at time {data['horizon']:g}." if data["time"] else "")


def _size(record: Record) -> str:
    lower, upper = record["interval"]
    binding = f" The deciding requirement was {record['binding']}." * (len(record["criteria"]) > 1)
    check = next(goal for goal in record["criteria"] if goal["criterion"] == record["binding"])
    return (
        "The sample size for developing the prediction model was found by simulation, following "
        f"{_SOURCE}. {_assumptions(record)} Over repeated development samples, we required "
        f"{_requirements(record)}.{_definitions(record)}{binding} This needs "
        f"{_participants(record)}. The 95% Monte Carlo interval is {lower:,} to {upper:,} "
        "participants; it does not include any error in the assumptions. It rests on "
        f"{record['replicates']:,} simulated studies (seed {record['config']['seed']}, precision "
        f"{record['config']['precision']:g}){_troubled(record)}.{_separation_rule(record)} In a "
        f"fresh check at that size, which may fall either side of the target, {check['statistic']} "
        f"was {number(check['estimate'])} (Monte Carlo standard error {number(check['mcse'])}). "
        "The criteria of Riley et al. (2019), which aim at average performance, "
        f"give {record['analytic']['riley']:,}{_riley(record)}."
    )


def _evaluate(record: Record) -> str:
    methods, found = record["methods"], []
    for place, goal in enumerate(record["criteria"]):
        values = [
            f"{number(own['estimate'])} ({number(own['mcse'])})"
            + f" with {name}" * (len(methods) > 1)
            for name, block in methods.items()
            for own in [block["criteria"][place]]
        ]
        found.append(f"{goal['statistic']} was {listed(values)}")
    count = record.get("separated_fits")
    separated = f" and {count:,} separated" if count else ""
    rule = _separation_rule(record).replace("Such a", "A separated")
    return (
        f"We assessed a development sample of {_participants(record)} by simulation, following "
        f"{_SOURCE}. {_assumptions(record)} Over {record['replicates']:,} simulated studies "
        f"(seed {record['config']['seed']}), with {counted(record['failed_fits'], 'failed fit')}"
        f"{separated}, {'; '.join(found)}. Monte Carlo standard errors are in brackets."
        f"{_definitions(record)}{rule}"
    )


def _analytic(record: Record) -> str:
    block = record["analytic"]
    text = (
        f"{_scenario(record)} The criteria of Riley et al. (2019), with an expected calibration "
        f"slope of {block['riley_slope']:g}, need {block['riley']:,} participants{_riley(record)}."
    )
    if block["pavlou"] and block["refined"]:
        text += (
            f" We also required {_requirements(record)}. For that, the formula of {_SOURCE} gives "
            f"{block['pavlou']:,} and a second-order expansion gives {block['refined']:,}."
        )
    return f"{text} These are approximations for a model fitted without shrinkage."


def _fit(record: Record) -> str:
    block = record["validation"]
    validated = (
        f" Its performance was corrected for optimism with {block['bootstraps']:,} bootstrap "
        f"samples (seed {record['config']['seed']}){_troubled(block)}."
    )
    validated += " Those that could not be fitted were left out." * bool(block["failed_fits"])
    for name, stats in block.items():
        if isinstance(stats, dict) and stats.get("undefined"):
            words = label(name, record["outcome"])
            validated += f" The {words} leaves out {stats['undefined']:,} that gave it no value."
    return f"{_rows(record)} {_models(record)}{validated * bool(block['bootstraps'])}"


def _resample(record: Record) -> str:
    sizes = listed([f"{size['n']:,}" for size in record["sizes"] if "methods" in size])
    fits = record["replicates"] * sum(len(size.get("methods", ())) for size in record["sizes"])
    return (
        f"{_rows(record)} Following {_SOURCE}, we drew {record['replicates']:,} development "
        f"samples of {sizes} rows without replacement, and validated each model on the remaining "
        f"rows (seed {record['config']['seed']}). {_models(record)} That made "
        f"{fits:,} fits{_troubled(record)}.{_separation_rule(record)}"
    )
