from ssray.base.phrases import listed
from ssray.report import grids, run_charts, words
from ssray.report.commands.evaluate import EvaluateView
from ssray.report.sensitivity import sensitivity
from ssray.report.style import Chart
from ssray.report.view import SOURCE, Facts, Grid
from ssray.report.words import number
from ssray.results.records import (
    SizeRecord,
)
from ssray.results.stored import Stored

_NO_SIZE = {
    "met_at_minimum": "the criterion is met even at the smallest n",
    "unattainable": "the criterion cannot be met",
    "budget_exhausted": "the budget ran out",
}


class SizeView(EvaluateView):
    record: SizeRecord
    cites_riley = True

    def headline(self) -> str:
        record = self.record
        if record.n is None or record.interval is None:
            return f"No sample size: {_NO_SIZE[record.status]}"
        rough, (lower, upper) = "Not converged: " * (record.status != "converged"), record.interval
        return f"{rough}n = {record.n:,} (95% interval {lower:,} to {upper:,}){self.about_events()}"

    def beside(self) -> list[str]:
        worst = self.record.worst_subgroup
        return [f"The worst subgroup is {worst}, and it decides the answer."] * bool(
            worst
        ) + super().beside()

    def twins(self) -> str:
        fitted = self.record.replicates - (self.record.twin_replicates or 0)
        return f" ({fitted:,} by {self.methods[0].name})" * (fitted < self.record.replicates)

    def _two_phases(self) -> str:
        fitted = self.record.replicates - (self.record.twin_replicates or 0)
        return (
            f" Each had an unpenalised fit, and a random {fitted:,}, weighted by their chance of "
            "being chosen, had this model's (two-phase sampling)."
        ) * (fitted < self.record.replicates)

    def criterion_facts(self) -> Facts:
        names = [goal.criterion for goal in self.record.criteria]
        return [
            ("Criterion", name + "  (binding)" * (len(names) > 1 and name == self.record.binding))
            for name in names
        ]

    def main_grid(self, whole: bool) -> Grid:
        wanted = None if whole else ["slope", *(goal.measure for goal in self.record.criteria)]
        note = " These are fresh replicates, a check that may fall either side of the target."
        return self.measures(wanted, whole, note)

    def grids(self, whole: bool) -> list[Grid]:
        record = self.record
        shown = [grids.formulas(record.analytic, self.riley_inputs()), *super().grids(whole)]
        # The formulas are for maximum likelihood, and know nothing of fits that fail or separate.
        sound = record.failed_fits + record.separated_fits <= 0.01 * record.replicates
        sound = sound and not words.unsure_phrase(record.scenario)
        if whole and record.n and record.methods and sound and self.methods[0].name == "mle":
            shown += sensitivity(self, record.n, bool(record.analytic.refined), True)
        return shown

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        formulas = run_charts.formula_charts(self.record.analytic)
        return {
            "search": run_charts.search_charts(self.record),
            **super().charts(result),
            "formulas": formulas,
        }

    def account(self) -> str:
        record, own = self.record, self.riley_inputs()
        lower, upper = record.interval or (0, 0)
        binding = f" The deciding requirement was {record.binding}." * (len(record.criteria) > 1)
        check = next(goal for goal in record.criteria if goal.criterion == record.binding)
        return (
            "The sample size for developing the prediction model was found by simulation, "
            f"following {SOURCE}. {self.assumptions()} Over repeated development samples, we "
            f"required {listed(goal.in_words for goal in record.criteria)}.{self.definitions()}"
            f"{binding} This needs {self.participants()}. The 95% Monte Carlo interval is "
            f"{lower:,} to {upper:,} participants; it does not include "
            f"any{' further' * bool(words.unsure_phrase(record.scenario))} error in the "
            f"assumptions. It rests on {record.replicates:,} simulated studies (seed {self.seed}, "
            f"precision {record.config['precision']:g}){words.troubled(record)}."
            f"{self._two_phases()}{self.separation_rule(record.separated_fits)} In a fresh check "
            "at that size, which "
            f"may fall either side of the target, {check.statistic} was {number(check.estimate)} "
            f"(Monte Carlo standard error {number(check.mcse)}). The criteria of Riley et al. "
            f"(2019), which aim at average performance, give {record.analytic.riley:,}"
            f"{f', from {own}' * bool(own)}."
        )
