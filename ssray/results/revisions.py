"""Which results of an earlier release this one would compute differently."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ssray.data.formula import misread_before_0_3
from ssray.data.names import names_a_date, names_an_identifier, names_an_imputation
from ssray.version import __version__

Json = Mapping[str, Any]
_FEW_EVENTS = 10  # for each parameter; with more, bootstraps of normal predictors hardly separate
_SIMULATIONS = ("size", "evaluate", "predictors")
_ALWAYS_CONSISTENT = {"mle", "lsf", "firth", "backward"}
_MAY_BE_INFINITE = {"mle", "lsf", "backward", "sklearn"}


def _methods(config: Json) -> set[str]:
    chosen = config.get("method", [])
    return {method["name"] for method in (chosen if isinstance(chosen, list) else [chosen])}


def _may_be_misread(data: Json, path: str) -> bool:
    named = (names_an_identifier(name) or names_a_date(name) for name in data["columns"])
    stored = path.lower().endswith((".dta", ".parquet", ".xls", ".xlsx"))
    return bool(stored or data["rows_left_out"] or any(named))


def _since_0_1(record: Json) -> Iterator[str]:
    command, config = record["command"], record["config"]
    scenario, methods = record.get("scenario", {}), _methods(config)
    survival, simulated = record["outcome"] == "survival", command in ("size", "evaluate")
    failed = record.get("failed_fits") or record.get("validation", {}).get("failed_fits")
    events = record.get("events") or record.get("rows") or 0
    sparse = "data" in record or events < _FEW_EVENTS * scenario.get("predictors", 0)
    if failed or ("lsf" in methods and sparse and record["outcome"] != "continuous"):
        yield "scores separated fits instead of dropping them"
    sampled = {"binary_predictors", "sampler"} & set(scenario) or "data" in record
    if simulated and (sampled or "sklearn" in methods):
        yield "scores models on the calibrated population"
    if survival and simulated and ("data" in record or "timepoint" in scenario):
        yield "scores survival risks at the horizon"
    if survival and "r2" not in scenario and ("analytic" in record or "sizes" in record):
        yield "takes Riley's own route from C to R²"
    if "data" in record and _may_be_misread(record["data"], config["data"].get("path", "")):
        yield "reads codes, factors and identifiers in a file more carefully"
    if command == "size" and methods - {"mle", "firth"}:
        yield "searches with a twin, which moves n within its interval"
    key = "r2" if record["outcome"] == "continuous" else "c_statistic"
    if "data" in record and scenario and key not in config["scenario"]:
        yield "allows for the error in a file's own C or R²"


def _failed_its_check(record: Json) -> bool:
    binding = (one for one in record.get("criteria", []) if one["criterion"] == record["binding"])
    return any(
        abs(one["estimate"] - one["target"]) > 3.0 * one["mcse"]
        for one in binding
        if one.get("estimate") is not None and one.get("mcse")
    )


def _populations_since_0_2(record: Json) -> Iterator[str]:
    command, config = record["command"], record["config"]
    stated, has_risks = config.get("scenario", {}), record["outcome"] != "continuous"
    from_r2 = {"r2", "nagelkerke"} & set(stated) and "c_statistic" not in stated
    if has_risks and from_r2 and command in (*_SIMULATIONS, "validation"):
        yield "builds a population that has the stated R²"
    if has_risks and config.get("expected") and not (config.get("risks") or config.get("data")):
        yield "keeps the stated prevalence and C beside an expected slope or O/E"
    if command == "validation" and config.get("data", {}).get("outcome"):
        yield "takes a validation study's assumptions from the observed outcomes"
    if command not in _SIMULATIONS or "data" not in record:
        return
    if config["data"].get("subgroup"):
        yield "checks whether one model holds in every subgroup"
    depends_on_effects = _methods(config) - {"mle", "lsf", "firth"}
    if command != "predictors" and depends_on_effects and "effects" not in stated:
        yield "allows for the noise in a file's fitted effects"


def _searches_since_0_2(record: Json) -> Iterator[str]:
    command, config = record["command"], record["config"]
    if command == "size" and _methods(config) - _ALWAYS_CONSISTENT:
        yield "looks for a peak, where more patients stop helping"
    if config.get("assurance") or (command == "size" and _failed_its_check(record)):
        yield "searches on when an answer fails its check"


def _fits_since_0_2(record: Json) -> Iterator[str]:
    config = record["config"]
    formula = config.get("data", {}).get("formula")
    if formula and misread_before_0_3(formula):
        yield "reads a formula like this one as R does"
    reasons = record.get("data", {}).get("columns_left_out", {}).values()
    finite = record["command"] in ("fit", "resample") and not _methods(config) & _MAY_BE_INFINITE
    if finite and any("gives the outcome away" in reason for reason in reasons):
        yield "keeps a separating column where the method can fit it"


def _corrections_since_0_2(record: Json) -> Iterator[str]:
    data = record.get("data", {})
    if not (record.get("validation", {}).get("bootstraps") or record.get("estimated")):
        return
    rows, events = data.get("patients") or data["rows"], data["events"]
    if events is not None and record["outcome"] == "binary":
        events = min(events, data["rows"] - events)
    sound_for = rows / 10 if events is None else min(events, rows) / 20  # parameters
    tuned = record["command"] == "fit" and _methods(record["config"]) - _ALWAYS_CONSISTENT
    if tuned or len(data["parameters"]) > sound_for:
        yield "corrects for optimism by cross-validation where the bootstrap is unsound"


def _files_since_0_2(record: Json) -> Iterator[str]:
    if "columns" not in (data := record.get("data", {})):
        return
    names = [*data["columns"], *data["columns_left_out"]]
    if data.get("id") in (".id", "_mi_id") or any(names_an_imputation(n, False) for n in names):
        yield "counts each patient of stacked imputations once"
    path = str(record["config"]["data"].get("path")).lower()
    if re.search(r"\.(rds|rda|rdata)\b", path):
        yield "honours the missing values and labels in an R file"
    levels = [level for column in data.get("as_read", []) for level in column.get("levels") or ()]
    if any(level.startswith("#") for level in levels):
        yield "takes a spreadsheet's errors as missing"
    if any(level.startswith("Grand ") for level in levels):
        yield "skips a spreadsheet's subtotals"
    in_workbook = re.search(r"\.xls[xm]?\b", path)
    if data["rows_left_out"] and (in_workbook or data.get("id")):
        yield "gives merged cells and baseline values to a patient's other rows"


_SINCE_0_2 = (
    _populations_since_0_2,
    _searches_since_0_2,
    _fits_since_0_2,
    _corrections_since_0_2,
    _files_since_0_2,
)
_SINCE = {"0.1.0": (_since_0_1, *_SINCE_0_2), "0.2.0": _SINCE_0_2}


def changes(record: Json) -> list[str]:
    """Of a single run. Each follows "this version"."""
    if "outcome" not in record:
        return []
    return [one for since in _SINCE.get(record["versions"]["ssray"], ()) for one in since(record)]


def outdated_note(version: str, reasons: list[str]) -> list[str]:
    if not reasons:
        return []
    return [
        f"ssray {version} made this result, and {__version__} may answer differently: it "
        f"{'; it '.join(dict.fromkeys(reasons))}. Run it again with another output."
    ]
