"""The tables that several commands share, as cells of text for the terminal and the page."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from ssray.base.phrases import counted, percent
from ssray.data.summary import ColumnSummary, DataSummary
from ssray.measures.summary import Summary
from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.formulas import FormulaSizes
from ssray.report.view import Grid
from ssray.report.words import number, to_its_error
from ssray.results.records import CROSS_VALIDATION, MethodResult, RiskPoint, Tuning, Validation

Methods = Mapping[str, MethodResult]
BEYOND_THE_FORMULAS = (
    "The formulas are for a plain study, and ignore this one's design and analysis."
)
_FORMULAS = {
    "refined": "from the distribution of fitted models",
    "pavlou": "Pavlou, Omar and Ambler",
}


def interval(stats: Summary | Tuning | RiskPoint) -> str:
    return f"{number(stats.q025)} to {number(stats.q975)}"


def with_error(value: float | None, error: float | None) -> str:
    return (
        number(value) if value is None or error is None else " ± ".join(to_its_error(value, error))
    )


def prap(stats: Summary) -> str:
    return "" if stats.prap is None else with_error(stats.prap, stats.mcse["prap"])


def error_note(summaries: Iterable[Summary]) -> str:
    gaps = any(stats.q025 is None or stats.q975 is None for stats in summaries)
    note = "± is one Monte Carlo standard error."
    return f"{note} – falls among the failed fits." if gaps else note


def formulas(found: FormulaSizes, riley_inputs: str, authors: str) -> Grid:
    sizes = {name: getattr(found, name) for name in _FORMULAS}
    rows = [
        [name, f"{_FORMULAS[name]}, for the slope", number(n)] for name, n in sizes.items() if n
    ]
    rows.append(
        [
            authors.lower(),
            f"{authors} et al., for an expected slope of {found.riley_slope:g}",
            number(found.riley),
        ]
    )
    return Grid(
        "Formulas",
        ["", "", "n"],
        rows,
        f"{authors}'s criteria take {riley_inputs}." if riley_inputs else "",
        2,
    )


def comparison(
    title: str, methods: Methods, outcome: Outcome, wanted: Collection[str] | None = None
) -> Grid:
    """A column for each method, since there are fewer of them than measures."""
    results, rows = list(methods.values()), []
    for name in (name for name in results[0].measures if wanted is None or name in wanted):
        each, digits = [result.measures[name] for result in results], 3 if name == "slope" else 4
        rows.append(
            [f"{outcome.words.label(name)}, median", *(number(s.median, digits) for s in each)]
        )
        if each[0].acceptable:
            rows += [
                ["  mean", *(number(s.mean) for s in each)],
                ["  SD", *(number(s.sd) for s in each)],
            ]
            rows += [["  95% of models", *map(interval, each)], ["  PrAP", *map(prap, each)]]
    rows.append(["failed fits", *(number(result.failed_fits) for result in results)])
    if any(result.separated_fits for result in results):
        rows.append(["separated fits", *(number(result.separated_fits) for result in results)])
    return Grid(title, ["", *methods], rows, error_note(r.measures["slope"] for r in results))


def tuning(methods: Methods) -> list[Grid]:
    rows = [
        [
            name,
            s.name,
            number(s.median),
            interval(s),
            "" if s.at_grid_end is None else f"{s.at_grid_end:.0%}",
        ]
        for name, result in methods.items()
        if (s := result.tuning)
    ]
    if not rows:
        return []
    return [Grid("Tuning", ["", "", "median", "95% of fits", "at the grid's end"], rows, "", 2)]


def corrected_with(found: Validation) -> str:
    if found.correction == CROSS_VALIDATION:
        return f"{counted(found.repeats or 0, 'repeat')} of {found.folds}-fold cross-validation"
    return counted(found.bootstraps, "bootstrap sample")


def validation(found: Validation, whose: str, outcome: Outcome) -> Grid:
    rows, notes = [], []
    for name, stats in found.measures.items():
        corrected, error = to_its_error(stats.corrected, stats.mcse)
        limits = " to ".join(map(number, stats.interval or []))
        rows.append(
            [outcome.words.label(name), number(stats.apparent, 4), corrected, limits, error]
        )
    if found.reason:
        which = "Cross-validation" if found.correction == CROSS_VALIDATION else "The bootstrap"
        notes.append(f"{which} was used because {found.reason}.")
    if found.threshold is not None:
        notes.append(f"Net benefit is at a risk of {found.threshold:.3g}.")
    header = ["", "apparent", "corrected", "95% interval", "Monte Carlo error"]
    title = f"Validation of {whose}, with {corrected_with(found)}"
    return Grid(title, header, rows, " ".join(notes))


def _values(column: ColumnSummary) -> str:
    if column.levels is None:
        return " to ".join(f"{end:g}" for end in column.range or ())
    return ", ".join(
        f"{level}{'*' if level == column.reference else ''} ({count:,})"
        for level, count in column.levels.items()
    )


def columns_as_read(data: DataSummary | None) -> list[Grid]:
    given = (data.predictions if data else None) or ()
    rows = [
        [
            c.name,
            c.read_as,
            _values(c),
            number(c.missing),
            "" if c.name in given else str(c.parameters or ""),
        ]
        for c in (data.as_read if data else ())
    ]
    header = ["", "read as", "range, or levels (rows)", "missing", "parameters"]
    marked = data is not None and any(column.reference for column in data.as_read)
    if not rows:
        return []
    return [Grid("Columns", header, rows, "* is the reference level." if marked else "", 3)]


def kept(
    shares: Mapping[str, Mapping[str, float] | None], noise: Sequence[bool] = ()
) -> list[Grid]:
    """By method, then by predictor."""
    found = {method: own for method, own in shares.items() if own}
    rows = [
        [
            name + (" (no effect)" if k < len(noise) and noise[k] else ""),
            *(percent(own[name]) for own in found.values()),
        ]
        for k, name in enumerate(next(iter(found.values()), ()))
    ]
    note = "A predictor that is dropped was still a candidate, and counts towards the sample size."
    return [Grid("Kept in the model", ["", *found], rows, note)] if rows else []


def subgroups(methods: Methods, outcome: Outcome, data: DataSummary | None) -> list[Grid]:
    shown, rows_in = [], data.subgroups if data else None
    for method, result in methods.items():
        if groups := result.subgroups:
            rows = [["rows in the data", *(number((rows_in or {}).get(name)) for name in groups)]]
            for name in next(iter(groups.values())):
                each = [own[name] for own in groups.values()]
                rows.append(
                    [f"{outcome.words.label(name)}, median", *(number(s.median) for s in each)]
                )
                if each[0].acceptable:
                    rows += [
                        ["  95% of models", *map(interval, each)],
                        ["  PrAP", *map(prap, each)],
                    ]
            shown.append(Grid(f"Within subgroups, by {method}", ["", *groups], rows))
    return shown


def differences(methods: Methods, outcome: Outcome, wanted: Collection[str] | None) -> list[Grid]:
    others = {name: result.paired for name, result in methods.items() if result.paired}
    rows = []
    for name in next(iter(others.values()), ()):
        each = [own[name] for own in others.values()]
        if wanted is None or name in wanted:
            rows.append(
                [
                    f"{outcome.words.label(name)}, mean",
                    *(with_error(one.mean, one.mcse["mean"]) for one in each),
                ]
            )
            if each[0].prap is not None:
                rows.append(["  PrAP", *(with_error(one.prap, one.mcse["prap"]) for one in each)])
    if not rows:
        return []
    first = next(iter(methods))
    title = f"Difference from {outcome.words.usual_fit if first == 'mle' else first}"
    note = "Each is taken sample by sample, and ± is its own Monte Carlo standard error."
    return [Grid(title, ["", *others], rows, note)]
