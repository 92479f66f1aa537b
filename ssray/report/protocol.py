"""A paragraph for a study protocol."""

from ssray.report.words import (
    Record,
    as_list,
    counted,
    method_phrase,
    number,
    predictors_phrase,
    scenario_phrase,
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


def _listed(items: list[str], separator: str = ", ") -> str:
    return " and ".join(filter(None, [separator.join(items[:-1]), items[-1]]))


def _models(record: Record) -> str:
    methods = as_list(record["config"]["method"])
    phrases = [method_phrase(method, record["outcome"]) for method in methods]
    if len(phrases) == 1:
        return f"The model was {phrases[0]}."
    named = [
        f"{phrase} ({method['name']})" for phrase, method in zip(phrases, methods, strict=True)
    ]
    return f"The models were {_listed(named, '; ')}."


def _scenario(record: Record) -> str:
    outcome, *numbers = scenario_phrase(record["scenario"]).split(", ")
    return f"We assumed a {outcome} with {_listed(numbers)}."


def _assumptions(record: Record) -> str:
    predictors = f"In the simulation the predictors were {predictors_phrase(record)}."
    return f"{_scenario(record)} {predictors} {_models(record)}"


def _with_events(count: int, noun: str, events: int | None, about: str = "") -> str:
    return counted(count, noun) + (
        "" if events is None else f" ({about}{counted(events, 'event')})"
    )


def _participants(record: Record) -> str:
    return _with_events(record["n"], "participant", record["events"], "about ")


def _requirements(record: Record) -> str:
    return _listed([goal["in_words"] for goal in record["criteria"]])


def _rows(record: Record) -> str:
    data = record["data"]
    left_out = f", after leaving out {data['rows_left_out']:,} with missing values"
    return (
        f"The data had {counted(len(data['parameters']), 'predictor parameter')} and "
        f"{_with_events(data['rows'], 'row', data['events'])}"
        f"{left_out * bool(data['rows_left_out'])}."
    )


def _size(record: Record) -> str:
    lower, upper = record["interval"]
    binding = f" The deciding requirement was {record['binding']}." * (len(record["criteria"]) > 1)
    failed = f", of which {record['failed_fits']:,} could not be fitted" * bool(
        record["failed_fits"]
    )
    return (
        "The sample size for developing the prediction model was found by simulation, following "
        f"{_SOURCE}. {_assumptions(record)} Over repeated development samples, we required "
        f"{_requirements(record)}.{binding} This needs {_participants(record)}. The 95% Monte "
        f"Carlo interval is {lower:,} to {upper:,} participants, from {record['replicates']:,} "
        f"simulated studies{failed}; it does not include any error in the assumptions. The "
        "criteria of Riley et al. (2019), which aim at average performance, give "
        f"{record['analytic']['riley']:,}."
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
        found.append(f"{goal['statistic']} was {_listed(values)}")
    return (
        f"We assessed a development sample of {_participants(record)} by simulation, following "
        f"{_SOURCE}. {_assumptions(record)} Over {record['replicates']:,} simulated studies, with "
        f"{counted(record['failed_fits'], 'failed fit')}, {'; '.join(found)}. Monte Carlo standard "
        "errors are in brackets."
    )


def _analytic(record: Record) -> str:
    block = record["analytic"]
    text = (
        f"{_scenario(record)} The criteria of Riley et al. (2019), with an expected calibration "
        f"slope of {block['riley_slope']:g}, need {block['riley']:,} participants."
    )
    if block["pavlou"] and block["refined"]:
        text += (
            f" We also required {_requirements(record)}. For that, the formula of {_SOURCE} gives "
            f"{block['pavlou']:,} and a second-order expansion gives {block['refined']:,}."
        )
    return f"{text} These are approximations for a model fitted without shrinkage."


def _fit(record: Record) -> str:
    count = record["validation"]["bootstraps"]
    validated = f" Its performance was corrected for optimism with {count:,} bootstrap samples."
    return f"{_rows(record)} {_models(record)}{validated * bool(count)}"


def _resample(record: Record) -> str:
    sizes = _listed([f"{size['n']:,}" for size in record["sizes"] if "methods" in size])
    return (
        f"{_rows(record)} Following {_SOURCE}, we drew {record['replicates']:,} development "
        f"samples of {sizes} rows without replacement, and validated each model on the remaining "
        f"rows. {_models(record)}"
    )
