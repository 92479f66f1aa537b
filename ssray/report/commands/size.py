from ssray.report import grids, run_charts, words
from ssray.report.commands.search_view import SearchView
from ssray.report.sensitivity import sensitivity
from ssray.report.style import Chart
from ssray.report.view import Grid
from ssray.results.records import (
    SizeRecord,
)
from ssray.results.stored import Stored

_NO_SIZE = {
    "met_at_minimum": "the criterion is met even at the smallest n",
    "unattainable": "the criterion cannot be met",
    "budget_exhausted": "the budget ran out",
}


class SizeView(SearchView):
    record: SizeRecord

    def headline(self) -> str:
        record = self.record
        if record.n is None or record.interval is None:
            return f"No sample size: {_NO_SIZE[record.status]}"
        if record.holdout and record.holdout.decides:
            return f"n = {record.n:,}{self.about_events()}"
        rough = "" if record.status == "converged" else "Not converged: "
        lower, upper = record.interval
        return f"{rough}n = {record.n:,} (95% interval {lower:,} to {upper:,}){self.about_events()}"

    def _if_split(self) -> list[str]:
        n, shares = self.record.n_if_split, self.record.scenario.categories
        return [words.if_split(n, shares, self.record.data)] if n and shares else []

    def beside(self) -> list[str]:
        return [*self._if_split(), *super().beside()]

    def grids(self, whole: bool) -> list[Grid]:
        formulas = grids.formulas(
            self.record.analytic, self.riley_inputs(), self.outcome.words.authors
        )
        if not self.is_textbook:
            formulas = formulas._replace(
                note=f"{formulas.note} {grids.BEYOND_THE_FORMULAS}".strip()
            )
        return [formulas, *super().grids(whole)]

    def leading(self) -> list[Grid]:
        record = self.record
        # The formulas are for maximum likelihood, and know nothing of fits that fail or separate.
        sound = record.failed_fits + record.separated_fits <= 0.01 * record.replicates
        sound = sound and self.is_textbook and not words.unsure_phrase(record.scenario)
        if record.status == "converged" and record.n and sound and self.methods[0].name == "mle":
            return sensitivity(self, record.n, bool(record.analytic.refined), True)
        return []

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        formulas = run_charts.formula_charts(self.record.analytic)
        return {
            "search": run_charts.search_charts(self.searched(self.record.n)),
            "examples": run_charts.example_charts(
                self.record.examples, self.outcome.words.predicted
            ),
            **super().charts(result),
            "formulas": formulas,
        }

    def account(self) -> str:
        own, split = self.riley_inputs(), "".join(f" {text}" for text in self._if_split())
        return (
            "The sample size for developing the prediction model was found by simulation, "
            f"{self.credit()}. {self.assumptions()} {self.required()} This needs "
            f"{self.participants()}.{self.design_facts()} "
            f"{self.evidence('participants', 'at that size')}{split} For "
            "comparison, the criteria of Riley et al. (2019), which aim at average performance, "
            "give "
            f"{self.record.analytic.riley:,}{f', from {own}' if own else ''}."
        )
