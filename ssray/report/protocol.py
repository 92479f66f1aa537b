"""A paragraph for a study protocol."""

from ssray.report.words import (
    Record,
    as_list,
    counted,
    data_phrase,
    method_phrase,
    predictors_phrase,
    scenario_phrase,
)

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
    return (
        f"{write[record['command']](record)} The calculations used ssray "
        f"{record['versions']['ssray']}."
    )


def _methods(record: Record) -> str:
    return "; ".join(
        method_phrase(m, record["outcome"]) for m in as_list(record["config"]["method"])
    )


def _assumptions(record: Record) -> str:
    return (
        f"We assumed a {scenario_phrase(record['scenario'])}. In the simulation the predictors "
        f"were {predictors_phrase(record)}, and each model was {_methods(record)}."
    )


def _participants(record: Record) -> str:
    events = "" if record["events"] is None else f" (about {counted(record['events'], 'event')})"
    return f"{record['n']:,} participants{events}"


def _size(record: Record) -> str:
    lower, upper = record["interval"]
    goals = " and ".join(goal["criterion"] for goal in record["criteria"])
    binding = (
        f" The deciding requirement was {record['binding']}." if len(record["criteria"]) > 1 else ""
    )
    return (
        "The sample size for developing the prediction model was found by simulation, following "
        f"Pavlou, Omar and Ambler (arXiv:2509.14028). {_assumptions(record)} Over repeated "
        f"development samples, we required {goals}.{binding} This needs {_participants(record)}. "
        f"The 95% Monte Carlo interval is {lower:,} to {upper:,} participants, from "
        f"{record['replicates']:,} simulated studies, of which {record['failed_fits']:,} could not "
        "be fitted; it does not include any error in the assumptions. The criteria of Riley et al. "
        f"(2019), which aim at average performance, give {record['analytic']['riley']:,}."
    )


def _evaluate(record: Record) -> str:
    several = len(record["methods"]) > 1
    found = [
        f"{f'with {name}, ' if several else ''}{goal['statistic']} was {goal['estimate']:.3g}"
        + ("" if goal["mcse"] is None else f" (Monte Carlo standard error {goal['mcse']:.2g})")
        for name, block in record["methods"].items()
        for goal in block["criteria"]
        if goal["estimate"] is not None
    ]
    return (
        f"We assessed a development sample of {_participants(record)} by simulation, following "
        f"Pavlou, Omar and Ambler (arXiv:2509.14028). {_assumptions(record)} Over "
        f"{record['replicates']:,} simulated studies, with "
        f"{counted(record['failed_fits'], 'failed fit')}, "
        f"{'; '.join(found) or 'too few models could be fitted to judge'}."
    )


def _analytic(record: Record) -> str:
    block = record["analytic"]
    text = (
        f"We assumed a {scenario_phrase(record['scenario'])}. The criteria of Riley et al. (2019), "
        f"with an expected calibration slope of {block['riley_slope']:g}, need {block['riley']:,} "
        "participants."
    )
    if block["pavlou"] and block["refined"]:
        goals = " and ".join(goal["criterion"] for goal in record["criteria"])
        text += (
            f" For {goals}, the formula of Pavlou, Omar and Ambler (arXiv:2509.14028) gives "
            f"{block['pavlou']:,} and a second-order expansion gives {block['refined']:,}."
        )
    return f"{text} These are approximations for a model fitted without shrinkage."


def _fit(record: Record) -> str:
    count = record["validation"]["bootstraps"]
    validated = (
        f" Its performance was corrected for optimism with {counted(count, 'bootstrap sample')}."
    )
    return (
        f"The model was {_methods(record)}, with "
        f"{counted(len(record['data']['parameters']), 'predictor parameter')} and "
        f"{data_phrase(record['data'])}.{validated if count else ''}"
    )


def _resample(record: Record) -> str:
    sizes = " and ".join(f"{size['n']:,}" for size in record["sizes"] if "methods" in size)
    return (
        f"The data had {data_phrase(record['data'])}. Following Pavlou, Omar and Ambler "
        f"(arXiv:2509.14028), we drew {counted(record['replicates'], 'development sample')} of "
        f"{sizes} rows without replacement, and validated each model on the remaining rows. The "
        f"models were {_methods(record)}."
    )
