"""Which results of an earlier release this one would compute differently."""

from collections.abc import Iterator, Mapping
from typing import Any

from ssray.data.names import names_a_date, names_an_identifier
from ssray.version import __version__

Record = Mapping[str, Any]
_FEW_EVENTS = 10  # for each parameter; with more, bootstraps of normal predictors hardly separate


def _may_be_misread(data: Record, path: str) -> bool:
    named = (names_an_identifier(name) or names_a_date(name) for name in data["columns"])
    stored = path.lower().endswith((".dta", ".parquet", ".xls", ".xlsx"))
    return bool(stored or data["rows_left_out"] or any(named))


def _since_0_1(record: Record) -> Iterator[str]:
    command, config = record["command"], record["config"]
    scenario, chosen = record.get("scenario", {}), config.get("method", [])
    methods = {method["name"] for method in (chosen if isinstance(chosen, list) else [chosen])}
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


def changes(record: Record) -> list[str]:
    """Of a single run. Each follows "this version"."""
    if record["versions"]["ssray"] != "0.1.0" or "outcome" not in record:
        return []
    return list(_since_0_1(record))


def outdated_note(version: str, reasons: list[str]) -> list[str]:
    if not reasons:
        return []
    return [
        f"ssray {version} made this result, and {__version__} may answer differently: it "
        f"{'; it '.join(dict.fromkeys(reasons))}. Run it again with another output."
    ]
