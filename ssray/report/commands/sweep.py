import contextlib

from ssray.base.errors import InputError
from ssray.base.phrases import counted, listed
from ssray.report.headings import heading
from ssray.report.style import Chart
from ssray.report.sweep_charts import sweep_charts
from ssray.report.view import Facts, Grid, View, view_of
from ssray.report.words import number
from ssray.results.records import SweepRecord, TableRecord
from ssray.results.stored import Stored, record_of

_HEADLINE_COLUMNS = (
    "status",
    "n",
    "n_lower",
    "n_upper",
    "events",
    "recruit",
    "riley",
    "pavlou",
    "refined",
)

_QUESTIONS = {
    "size": "The sample size by simulation",
    "analytic": "The sample size by formula",
    "evaluate": "Performance by simulation",
    "predictors": "The most predictor parameters",
    "validation": "A validation study",
    "assess": "An existing model in the data",
    "fit": "A fitted model",
    "resample": "Development and validation on splits of the data",
}
_CRITERIA = {"prap": "probability of acceptable performance"}
_OF_ONE_POINT = ("That is", "Simulated", "Criterion", "Lambda", "Shrinkage")
_MOST_VALUES, _MOST_LINES = 12, 4


def _cell(record: TableRecord, key: str, value: object, in_words: bool) -> str:
    if key in record.swept and isinstance(value, float):
        return f"{value:g}"
    text = number(value)
    if in_words and key in ("criterion", "criterion.name"):
        return _CRITERIA.get(text, text)
    return text.replace("_", " ") if in_words and key == "status" else text


def summary_grid(record: TableRecord, shown: list[str], in_words: bool) -> Grid:
    """The terminal keeps the short names of summary.csv."""
    cells = [[_cell(record, k, row[k], in_words) for k in shown] for row in record.summary]
    header = [heading(k) if in_words else k.removeprefix("scenario.") for k in shown]
    return Grid("", header, cells, "", 2 if record.swept == ["study"] else 0)


def _shared(facts: list[Facts]) -> Facts:
    """What holds at every point, and the versions of a line that has only a few."""
    lines: Facts = []
    for name in dict.fromkeys(name for own in facts for name, _ in own):
        each = ("; ".join(text for label, text in own if label == name) for own in facts)
        texts = list(dict.fromkeys(filter(None, each)))
        if name == "Scenario":
            first, *others = (text.split(", ") for text in texts)
            same = [part for part in first if all(part in other for other in others)]
            lines += [(name, ", ".join(same))] if same else []
        elif name not in _OF_ONE_POINT:
            few = len(texts) <= _MOST_LINES
            lines.append((name, "; or ".join(texts) if few else "varies from point to point"))
    return lines


def _criteria(points: list[View]) -> Facts:
    each = (getattr(point.record, "criteria", []) for point in points)
    texts = list(dict.fromkeys(listed(goal.in_words for goal in goals) for goals in each if goals))
    more = "; and so on" if len(texts) > _MOST_LINES else ""
    return [("Criterion", "; or ".join(texts[:_MOST_LINES]) + more)] if texts else []


class SweepView(View):
    record: SweepRecord

    def headline(self) -> str:
        return f"{_QUESTIONS[self.record.of]}, at {counted(len(self.record.summary), 'point')}"

    def facts(self) -> Facts:
        return []

    def _values(self, key: str) -> dict[str, int]:
        """Each with the first point that has it."""
        found: dict[str, int] = {}
        for place, row in enumerate(self.record.summary):
            found.setdefault(_cell(self.record, key, row[key], True), place)
        return found

    def _points(self, result: Stored) -> list[View]:
        """Enough of them to show what varies."""
        places = (list(self._values(key).values())[:_MOST_VALUES] for key in self.record.swept)
        points = []
        for place in sorted({0}.union(*places)):
            with contextlib.suppress(InputError):  # a point that failed
                points.append(view_of(record_of(result.part(place))))
        return points

    def summary_facts(self, result: Stored) -> Facts:
        varied = []
        for key in self.record.swept:
            values = list(self._values(key))
            many = f"{len(values):,} values from {values[0]} to {values[-1]}"
            shown = many if len(values) > _MOST_VALUES else listed(values)
            varied.append(("Varied", f"{heading(key)}: {shown}"))
        points = self._points(result)
        return [
            *varied,
            *_shared([point.summary_facts(result) for point in points]),
            *_criteria(points),
        ]

    def references(self, result: Stored) -> list[str]:
        cited = (work for point in self._points(result) for work in point.references(result))
        return list(dict.fromkeys(cited))

    def grids(self, whole: bool) -> list[Grid]:
        rows, wanted = self.record.summary, (*self.record.swept, *_HEADLINE_COLUMNS)
        shown = [
            k
            for k in rows[0]
            if k in wanted
            or k.endswith(("slope_median", "_prap", "_corrected"))
            or k.startswith(("predictors", "width_"))
        ]
        if whole and all(row["status"] in ("done", "converged") for row in rows):
            shown.remove("status")
        return [summary_grid(self.record, shown, whole)]

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        return {"sweep": sweep_charts(self.record)}
