from ssray.base.phrases import listed
from ssray.report import run_charts, words
from ssray.report.commands.evaluate import EvaluateView
from ssray.report.view import Facts, Grid
from ssray.results.records import Judged, SearchedRecord


class SearchView(EvaluateView):
    record: SearchedRecord
    cites_riley = True

    @property
    def binding(self) -> Judged:
        goals = self.record.criteria
        return next((goal for goal in goals if goal.criterion == self.record.binding), goals[0])

    def searched(self, answer: int | None) -> run_charts.Searched:
        goal, record = self.binding, self.record
        return run_charts.Searched(
            record.search, goal.statistic, goal.target, answer, record.interval
        )

    def beside(self) -> list[str]:
        worst = self.record.worst_subgroup
        named = [f"The worst subgroup is {worst}, and it decides the answer."] if worst else []
        return named + super().beside()

    def twins(self) -> str:
        fitted = self.record.replicates - (self.record.twin_replicates or 0)
        return f" ({fitted:,} by {self.methods[0].name})" if fitted < self.record.replicates else ""

    def criterion_facts(self) -> Facts:
        names = [goal.criterion for goal in self.record.criteria]
        binding = self.record.binding if len(names) > 1 else None
        return [("Criterion", f"{name}  (binding)" if name == binding else name) for name in names]

    def main_grid(self, whole: bool) -> Grid:
        note = " These are fresh replicates, a check that may fall either side of the target."
        return self.measures(self.judged, whole, note)

    def required(self) -> str:
        record = self.record
        binding = (
            f" The deciding requirement was {record.binding}." if len(record.criteria) > 1 else ""
        )
        return (
            "Over repeated development samples, we required "
            f"{listed(goal.in_words for goal in record.criteria)}.{self.definitions()}{binding}"
        )

    def evidence(self, unit: str, where: str) -> str:
        """What the answer rests on."""
        record, check = self.record, self.binding
        lower, upper = record.interval or (0, 0)
        fitted = record.replicates - (record.twin_replicates or 0)
        phases = ""
        if fitted < record.replicates:
            phases = (
                f" Each had an unpenalised fit, and a random {fitted:,}, weighted by their chance "
                "of being chosen, had this model's (two-phase sampling)."
            )
        if record.equivalent_replicates:
            phases += " The score at the true coefficients served as a control variate."
        estimate, error = words.to_its_error(check.estimate, check.mcse)
        checked = (
            f" In a fresh check {where}, which may fall either side of the target, "
            f"{check.statistic} was {estimate} (Monte Carlo standard error {error})."
        )
        further = " further" if words.unsure_phrase(record.scenario) else ""
        return (
            f"The 95% Monte Carlo interval is {lower:,} to {upper:,} {unit}; it does not include "
            f"any{further} error in the assumptions. It rests on {record.replicates:,} simulated "
            f"studies (seed {self.seed}, precision {record.config['precision']:g})"
            f"{words.troubled(record)}.{phases}{self.separation_rule(record.separated_fits)}"
            f"{checked if record.methods else ''}"
        )
