from ssray.base.phrases import counted, listed
from ssray.report import grids, run_charts, words
from ssray.report.style import Chart
from ssray.report.view import Grid, RunView
from ssray.report.words import number
from ssray.results.records import (
    ResampleRecord,
)
from ssray.results.stored import Stored

_AT_A_SIZE = "Models developed on"


class ResampleView(RunView):
    record: ResampleRecord

    def headline(self) -> str:
        splits = counted(self.record.replicates, "split")
        return f"Development and validation on {splits} of {self.record.rows:,} rows"

    def grids(self, whole: bool) -> list[Grid]:
        usual = self.outcome.words.usual_fit
        shown = [grids.validation(self.record.validation, f"{usual} on all rows", self.outcome)]
        found = [
            [
                size.criterion,
                number(size.n),
                " to ".join(map(number, size.interval or [])),
            ]
            for size in self.record.sizes
            if size.criterion
        ]
        if found:
            shown.append(Grid(f"Sample sizes for {usual}", ["", "n", "95% interval"], found))
        for size in self.record.sizes:
            if size.methods:
                title = f"{_AT_A_SIZE} n = {size.n:,}, and validated on "
                shown.append(
                    grids.comparison(
                        f"{title}{size.validation_rows:,} rows", size.methods, self.outcome
                    )
                )
                shown += grids.differences(size.methods, self.outcome, None)
                shown += grids.subgroups(size.methods, self.outcome, self.record.data)
                shown += grids.kept({name: one.kept for name, one in size.methods.items()})
        return shown

    def summary_grids(self) -> list[Grid]:
        shown = self.grids(whole=True)
        return [grid for grid in shown if grid.title.startswith(_AT_A_SIZE)][:1] or shown[:1]

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        sizes = [size for size in self.record.sizes if size.methods]
        methods = sizes[0].methods if sizes else None
        return {
            "measures": run_charts.measure_charts(methods or {}, result.table, self.outcome, sizes)
        }

    def account(self) -> str:
        record = self.record
        sizes = listed(f"{size.n:,}" for size in record.sizes if size.methods)
        fits = record.replicates * sum(len(size.methods or ()) for size in record.sizes)
        slopes = "".join(
            f" With {size.n:,} rows the calibration slope {self.slopes(size.methods)}."
            for size in record.sizes
            if size.methods
        )
        return (
            f"{self.rows()} We drew {record.replicates:,} development samples of {sizes} rows "
            "without replacement, and validated each model on the remaining rows (seed "
            f"{self.seed}), {self.credit()}. {self.models()} That made {fits:,} "
            f"fits{words.troubled(record)}.{self.separation_rule(record.separated_fits)}{slopes} "
            "These figures include the noise of validating on a limited number of rows."
        )
