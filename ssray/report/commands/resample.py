from ssray.base.phrases import counted, listed
from ssray.report import grids, run_charts, words
from ssray.report.style import Chart
from ssray.report.view import SOURCE, Grid, RunView
from ssray.report.words import number
from ssray.results.records import (
    ResampleRecord,
)
from ssray.results.stored import Stored


class ResampleView(RunView):
    record: ResampleRecord

    def headline(self) -> str:
        splits = counted(self.record.replicates, "split")
        return f"Development and validation on {splits} of {self.record.rows:,} rows"

    def grids(self, whole: bool) -> list[Grid]:
        shown = [grids.validation(self.record.validation, "mle on all rows", self.outcome)]
        found = [
            [
                size.name,
                size.criterion,
                number(size.n),
                " to ".join(map(number, size.interval or [])),
            ]
            for size in self.record.sizes
            if size.criterion
        ]
        if found:
            shown.append(Grid("Sample sizes for mle", ["", "", "n", "95% interval"], found, "", 2))
        for size in self.record.sizes:
            if size.methods:
                title = f"At the {size.name} size, n = {size.n:,}, validated on "
                shown.append(
                    grids.comparison(
                        f"{title}{size.validation_rows:,} rows", size.methods, self.outcome
                    )
                )
                shown += grids.differences(size.methods, self.outcome, None)
                shown += grids.subgroups(size.methods, self.outcome, self.record.data)
                shown += grids.kept({name: one.kept for name, one in size.methods.items()})
        return shown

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
        return (
            f"{self.rows()} Following {SOURCE}, we drew {record.replicates:,} development samples "
            f"of {sizes} rows without replacement, and validated each model on the remaining rows "
            f"(seed {self.seed}). {self.models()} That made {fits:,} fits{words.troubled(record)}."
            + self.separation_rule(record.separated_fits)
        )
