from ssray.base.phrases import counted
from ssray.report.style import Chart
from ssray.report.sweep_charts import sweep_charts
from ssray.report.view import Facts, Grid, View
from ssray.report.words import number
from ssray.results.records import (
    SweepRecord,
    TableRecord,
)
from ssray.results.stored import Stored

_HEADLINE_COLUMNS = ("status", "n", "n_lower", "n_upper", "events", "riley", "pavlou", "refined")


def summary_grid(record: TableRecord, shown: list[str]) -> Grid:
    cells = [
        [
            f"{row[k]:g}" if k in record.swept and isinstance(row[k], float) else number(row[k])
            for k in shown
        ]
        for row in record.summary
    ]
    return Grid(
        "",
        [k.removeprefix("scenario.") for k in shown],
        cells,
        "",
        2 if record.swept == ["study"] else 0,
    )


class SweepView(View):
    record: SweepRecord

    def headline(self) -> str:
        return f"A sweep of {self.record.of} over {counted(len(self.record.summary), 'point')}"

    def facts(self) -> Facts:
        return []

    def grids(self, whole: bool) -> list[Grid]:
        rows, wanted = self.record.summary, (*self.record.swept, *_HEADLINE_COLUMNS)
        shown = [
            k
            for k in rows[0]
            if k in wanted
            or k.endswith(("slope_median", "_prap", "_corrected"))
            or k.startswith(("predictors", "width_"))
        ]
        return [
            summary_grid(self.record, [k for k in shown if any(row[k] is not None for row in rows)])
        ]

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        return {"sweep": sweep_charts(self.record)}
