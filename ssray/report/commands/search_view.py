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

    def is_in_the_paper(self) -> bool:
        """It searches only for maximum likelihood and the slope, with predictors of its own."""
        plain = self.methods[0].name == "mle" and not self.record.data
        return plain and all(c.has_formula for c in self.criteria) and super().is_in_the_paper()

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
        required = ", and ".join(goal.in_words for goal in self.record.criteria)
        label, asked = self.outcome.words.width_label, self.record.config.get("width", {})
        widths = listed(f"{width:g} for {label(name)}" for name, width in asked.items() if width)
        tested = ""
        if widths and self.record.holdout:
            tested = f" The test set's 95% intervals were to be no wider than {widths}."
        text = f"Over repeated development samples, we required {required}."
        return text + self.definitions() + tested

    def evidence(self, unit: str, where: str) -> str:
        """What the answer rests on."""
        record, check = self.record, self.binding
        lower, upper = record.interval or (0, 0)
        fitted = record.replicates - (record.twin_replicates or 0)
        phases = ""
        if fitted < record.replicates:
            phases = (
                f" An unpenalised model was fitted in all of them, and the planned model in a "
                f"random {fitted:,}, weighted by their chance of being chosen (two-phase sampling)."
            )
        if record.equivalent_replicates:
            how = "Smoothing" if self.methods[0].method.thrifty else "A control variate"
            phases += f" {how} reduced the simulation's error."
        estimate, error = words.estimate_and_error(check)
        statistic = "that probability" if check.is_a_probability else words.statistic_phrase(check)
        checked = (
            f" In a fresh check {where}, which may fall either side of the target, "
            f"{statistic} was {estimate} (Monte Carlo standard error {error})."
            f"{self.slope_too([check])}"
        )
        decided = ""
        if len(record.criteria) > 1:
            decided = f"The deciding requirement was on {words.statistic_phrase(check)}. "
        further = " further" if words.unsure_phrase(record.scenario) else ""
        basis = (
            f"The 95% Monte Carlo interval is {lower:,} to {upper:,} {unit}; it does not include "
            f"any{further} error in the assumptions. It rests"
        )
        if record.holdout and record.holdout.decides:
            basis = "What the model alone needs rests"
        return (
            f"{decided}{basis} on {record.replicates:,} simulated "
            f"studies (seed {self.seed}, target precision {100 * record.config['precision']:g}%)"
            f"{words.troubled(record)}.{self.separation_rule(record.separated_fits)}{phases}"
            f"{checked if record.methods else ''}"
        )
