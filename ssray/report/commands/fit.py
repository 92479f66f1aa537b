from ssray.report import grids, run_charts, words
from ssray.report.style import Chart
from ssray.report.view import Facts, Grid, RunView
from ssray.report.words import number
from ssray.results.records import (
    FitRecord,
)
from ssray.results.stored import Stored


class FitView(RunView):
    record: FitRecord

    def headline(self) -> str:
        return f"A model fitted to {self.record.rows:,} rows"

    def facts(self) -> Facts:
        lines = [*super().facts(), ("Method", self.method_phrases()[0])]
        if tuning := self.record.tuning:
            end = ", at the end of its grid" if tuning.at_grid_end else ""
            lines.append((tuning.name.capitalize(), f"{tuning.value:.4g}{end}"))
        return lines

    def grids(self, whole: bool) -> list[Grid]:
        rows = [[name, number(v, 6)] for name, v in (self.record.coefficients or {}).items()]
        terms = Grid("Coefficients", ["", "estimate"], rows, self.outcome.coefficients_note)
        return [
            *[terms] * bool(rows),
            grids.validation(self.record.validation, "the fit", self.outcome),
        ]

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        return {"coefficients": run_charts.coefficient_charts(self.record.coefficients or {})}

    def account(self) -> str:
        found = self.record.validation
        validated = (
            f" Its performance was corrected for optimism with {found.bootstraps:,} bootstrap "
            f"samples (seed {self.seed}){words.troubled(found)}."
        )
        validated += " Those that could not be fitted were left out." * bool(found.failed_fits)
        for name, stats in found.measures.items():
            if stats.undefined:
                validated += f" The {self.outcome.label(name)} leaves out {stats.undefined:,} "
                validated += "that gave it no value."
        return f"{self.rows()} {self.models()}{validated * bool(found.bootstraps)}"
