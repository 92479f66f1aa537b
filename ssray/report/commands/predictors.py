from ssray.base.phrases import counted
from ssray.report import grids, run_charts
from ssray.report.commands.search_view import SearchView
from ssray.report.style import Chart
from ssray.report.view import Grid
from ssray.report.words import number
from ssray.results.records import PredictorsRecord
from ssray.results.stored import Stored

_SOURCES = {
    "refined": "from the distribution of fitted models, for the slope",
    "pavlou": "Pavlou, Omar and Ambler, for the slope",
    "riley": "Riley et al., for average performance",
}
_NO_COUNT = {
    "met_at_minimum": "No count: the criterion is too weak to limit the parameters",
    "budget_exhausted": "The budget ran out",
}


class PredictorsView(SearchView):
    record: PredictorsRecord
    drawn_from = None  # a file gives numbers alone, since its columns cannot be varied
    shows_horizon = False

    def is_in_the_paper(self) -> bool:
        return False

    def headline(self) -> str:
        record, at = self.record, f"at n = {self.record.n:,}{self.about_events()}"
        if not (record.predictors and record.interval):
            return f"{_NO_COUNT.get(record.status, 'No predictor parameter can be afforded')} {at}"
        rough = "" if record.status == "converged" else "Not converged: "
        lower, upper = record.interval
        most = counted(record.predictors, "predictor parameter")
        return f"{rough}At most {most} (95% interval {lower:,} to {upper:,}) {at}"

    def scenario_parts(self) -> list[str]:
        *parts, strength_or_more = super().scenario_parts()[:-1]
        return [*parts, f"{strength_or_more} whatever the number of parameters"]

    def grids(self, whole: bool) -> list[Grid]:
        found = self.record.by_formula
        rows = [
            [name, text, number(found[name])]
            for name, text in _SOURCES.items()
            if found[name] is not None
        ]
        note = "" if self.is_textbook else grids.BEYOND_THE_FORMULAS
        return [Grid("Formulas", ["", "", "parameters"], rows, note, 2), *super().grids(whole)]

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        searched = self.searched(self.record.predictors)._replace(axis="Predictor parameters")
        return {"search": run_charts.search_charts(searched), **super().charts(result)}

    def account(self) -> str:
        record = self.record
        return (
            f"We found by simulation how many candidate predictor parameters {self.participants()} "
            f"can support, {self.credit()}. {self.assumptions()} {self.required()} This allows "
            f"at most {counted(record.predictors or 0, 'parameter')}.{self.design_facts()} "
            f"{self.evidence('parameters', 'with that many')} The criteria of Riley et al. (2019), "
            f"which aim at average performance, allow {record.by_formula['riley']:,}."
        )
