from ssray.report.commands.sweep import summary_grid
from ssray.report.style import Chart
from ssray.report.sweep_charts import study_charts
from ssray.report.view import Facts, Grid, View
from ssray.results.records import (
    StudyRecord,
)
from ssray.results.stored import Stored


class StudyView(View):
    record: StudyRecord

    def headline(self) -> str:
        return self.record.title

    def facts(self) -> Facts:
        return [("" if k else "Agreement", line) for k, line in enumerate(self.record.agreement)]

    def grids(self, whole: bool) -> list[Grid]:
        return [summary_grid(self.record, self.record.shown, whole)]

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        return {"study": study_charts(self.record, result)}
