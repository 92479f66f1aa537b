"""A result's tables, as cells of text. The terminal and the page both show these."""

from typing import Any, NamedTuple

from ssray.formulas.answers import RILEY_CRITERIA
from ssray.measures.catalogue import label
from ssray.report.words import Record, counted, number, riley_inputs


class Grid(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    text_columns: int = 1  # these are set to the left, and the numbers after them to the right


def _interval(stats: Record) -> str:
    return f"{number(stats['q025'])} to {number(stats['q975'])}"


def _with_error(value: Any, error: Any) -> str:
    return number(value) if value is None or error is None else f"{number(value)} ± {number(error)}"


def _prap(stats: Record) -> str:
    return "" if stats["prap"] is None else f"{stats['prap']:.3f} ± {stats['mcse']['prap']:.3f}"


def _note(summaries: list[Record]) -> str:
    gaps = any(stats["q025"] is None or stats["q975"] is None for stats in summaries)
    return "± is one Monte Carlo standard error." + " – falls among the failed fits." * gaps


def formulas(record: Record) -> Grid:
    block = record["analytic"]
    rows = [
        [name, words, number(block[name])]
        for name, words in (
            ("refined", "second-order expansion, for the slope"),
            ("pavlou", "Pavlou, Omar and Ambler, for the slope"),
        )
        if block[name]
    ]
    rows.append(
        [
            "riley",
            f"Riley et al., for an expected slope of {block['riley_slope']:g}",
            number(block["riley"]),
        ]
    )
    notes = [f"Riley's criteria take {own}." for own in [riley_inputs(record)] if own]
    if record["command"] == "analytic":
        named = zip(RILEY_CRITERIA[record["outcome"]], block["riley_criteria"], strict=False)
        rows += [["", f"{k + 1}. {name}", number(n)] for k, (name, n) in enumerate(named)]
        derived = block["r2_cox_snell"] and "r2" not in record["scenario"]
        notes += [f"Adjusted C {block['c_adj']:.3f}."] if block["c_adj"] else []
        notes += [f"Cox-Snell R² {block['r2_cox_snell']:.3g}."] if derived else []
        if "overall_risk" in block:
            lower, upper = block["overall_risk_interval"]
            notes.append(
                f"Overall risk {block['overall_risk']:.3f} (95% interval {lower:.3f} to "
                f"{upper:.3f})."
            )
    return Grid("Formulas", ["", "", "n"], rows, " ".join(notes), text_columns=2)


def measures(record: Record, wanted: list[str] | None, mean_errors: bool) -> Grid:
    rows = [
        [
            label(name, record["outcome"]),
            number(stats["optimal"]),
            _with_error(stats["mean"], stats["mcse"]["mean"] if mean_errors else None),
            number(stats["median"]),
            number(stats["sd"]),
            _interval(stats),
            _prap(stats),
        ]
        for name, stats in record["measures"].items()
        if wanted is None or name in wanted
    ]
    note = _note(list(record["measures"].values()))
    if record["command"] == "size":
        note += " These are fresh replicates, a check that may fall either side of the target."
    if wanted is None and "net_benefit" in record["measures"]:
        note += f" The threshold is {record['threshold']:.3g}."
    header = ["", "optimal", "mean", "median", "SD", "95% of models", "PrAP"]
    return Grid(f"Models developed on n = {record['n']:,}", header, rows, note)


def criteria(record: Record) -> Grid:
    rows = [
        [
            *([name] if len(record["methods"]) > 1 else []),
            goal["criterion"],
            _with_error(goal["estimate"], goal["mcse"]),
        ]
        for name, block in record["methods"].items()
        for goal in block["criteria"]
    ]
    width = len(rows[0])
    return Grid(
        f"Criteria at n = {record['n']:,}", [""] * (width - 1) + ["estimate"], rows, "", width - 1
    )


def comparison(title: str, methods: Record, outcome: str) -> Grid:
    """A column for each method, since there are fewer of them than measures."""
    blocks = list(methods.values())
    rows = []
    for name in blocks[0]["measures"]:
        each = [block["measures"][name] for block in blocks]
        words = label(name, outcome)
        rows.append(
            [
                f"{words}, median",
                *(number(stats["median"], 3 if name == "slope" else 4) for stats in each),
            ]
        )
        if each[0]["acceptable"]:
            rows += [
                [f"  {key}", *(number(stats[key.lower()]) for stats in each)]
                for key in ("mean", "SD")
            ]
            rows += [["  95% of models", *map(_interval, each)], ["  PrAP", *map(_prap, each)]]
    rows.append(["failed fits", *(number(block["failed_fits"]) for block in blocks)])
    if any(block.get("separated_fits") for block in blocks):
        rows.append(["separated fits", *(number(block["separated_fits"]) for block in blocks)])
    return Grid(
        title, ["", *methods], rows, _note([block["measures"]["slope"] for block in blocks])
    )


def tuning(methods: Record, title: str = "Tuning") -> list[Grid]:
    rows = [
        [
            name,
            stats["name"],
            number(stats["median"]),
            _interval(stats),
            "" if end is None else f"{end:.0%}",
        ]
        for name, block in methods.items()
        if (stats := block["tuning"])
        for end in [stats["at_grid_end"]]
    ]
    return (
        [Grid(title, ["", "", "median", "95% of fits", "at the grid's end"], rows, "", 2)]
        if rows
        else []
    )


def individuals(record: Record, whole_range: bool) -> Grid:
    people = [
        ("chosen person", stats["optimal"], stats)
        for stats in record["measures"].values()
        if "wrong_side" in stats
    ]
    if whole_range:
        people += [
            (f"percentile {p['percentile']:g}", p["true_risk"], p) for p in record["risk_curve"]
        ]
    rows = [
        [
            who,
            number(risk),
            number(stats["median"]),
            _interval(stats),
            number(stats["width"]),
            f"{stats['wrong_side']:.1%}",
        ]
        for who, risk, stats in people
    ]
    header = ["", "true risk", "median", "95% of models", "width", "wrong side"]
    note = (
        "Wrong side: predicted and true risk lie either side of the threshold, "
        f"{record['threshold']:.3g}."
    )
    return Grid(f"Individual risks, by {next(iter(record['methods']))}", header, rows, note)


def validation(record: Record) -> Grid:
    block = record["validation"]
    rows = [
        [
            label(name, record["outcome"]),
            number(stats["apparent"], 4),
            number(stats["corrected"], 4),
            number(stats["mcse"], 4),
        ]
        for name, stats in block.items()
        if isinstance(stats, dict)
    ]
    whose = "the fit" if record["command"] == "fit" else "mle on all rows"
    title = f"Validation of {whose}, with {counted(block['bootstraps'], 'bootstrap sample')}"
    return Grid(title, ["", "apparent", "corrected", "Monte Carlo error"], rows)


def coefficients(record: Record) -> Grid:
    rows = [[name, number(value, 6)] for name, value in record["coefficients"].items()]
    note = "Risk = 1 - exp(-exp(linear predictor)); the intercept is the log baseline hazard."
    return Grid(
        "Coefficients", ["", "estimate"], rows, note if record["outcome"] == "survival" else ""
    )


def resampled(record: Record) -> list[Grid]:
    found = [
        [
            size["name"],
            size["criterion"],
            number(size["n"]),
            " to ".join(map(number, size["interval"] or [])),
        ]
        for size in record["sizes"]
        if "criterion" in size
    ]
    grids = (
        [Grid("Sample sizes for mle", ["", "", "n", "95% interval"], found, "", 2)] if found else []
    )
    for size in record["sizes"]:
        if "methods" in size:
            title = (
                f"At the {size['name']} size, n = {size['n']:,}, validated on "
                f"{size['validation_rows']:,} rows"
            )
            grids.append(comparison(title, size["methods"], record["outcome"]))
    return grids


def summary(record: Record) -> Grid:
    rows, swept = record["summary"], record["swept"]
    shown = record.get("shown") or [
        key
        for key in rows[0]
        if key in swept
        or key in ("status", "n", "n_lower", "n_upper", "events", "riley", "pavlou", "refined")
        or key.endswith(("slope_median", "_prap", "_corrected"))
        if any(row[key] is not None for row in rows)
    ]
    cells = [
        [
            f"{row[k]:g}" if k in swept and isinstance(row[k], float) else number(row[k])
            for k in shown
        ]
        for row in rows
    ]
    text_columns = 2 if swept == ["study"] else 0
    return Grid("", [key.removeprefix("scenario.") for key in shown], cells, "", text_columns)


def grids_of(record: Record, whole: bool) -> list[Grid]:
    """`whole` is for the page; the terminal gets what a glance can take in."""
    command, config = record["command"], record["config"]
    if command in ("sweep", "study"):
        return [summary(record)]
    if command == "fit":
        return [*([coefficients(record)] if record["coefficients"] else []), validation(record)]
    if command == "resample":
        return [validation(record), *resampled(record)]
    grids = [formulas(record)] if "analytic" in record else []
    if not record.get("measures"):
        return grids
    targeted = [goal["measure"] for goal in record["criteria"]]
    if len(record["methods"]) > 1:
        grids.append(
            comparison(
                f"Models developed on n = {record['n']:,}", record["methods"], record["outcome"]
            )
        )
    else:
        grids.append(
            measures(
                record, None if whole or command == "evaluate" else ["slope", *targeted], whole
            )
        )
    if (
        isinstance(config["criterion"], list)
        or config["criterion"]["name"] != "prap"
        or len(targeted) > 1
    ):
        grids.append(criteria(record))
    if record["risk_curve"] and (whole or "individual" in config):
        grids.append(individuals(record, whole))
    return grids + tuning(record["methods"])
