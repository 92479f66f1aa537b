from functools import cached_property

from ssray.base.phrases import counted, listed
from ssray.base.quantity import Quantity
from ssray.data.summary import DataSummary
from ssray.measures.catalogue import MEASURES
from ssray.population.scenario import Scenario
from ssray.report import grids, learning_curves, run_charts, study_design, words
from ssray.report.style import Chart
from ssray.report.view import Facts, Grid, RunView
from ssray.report.words import number
from ssray.results.records import (
    Judged,
    SimulatedRecord,
)
from ssray.results.stored import Stored
from ssray.settings.checks import show


class EvaluateView(RunView):
    record: SimulatedRecord

    @property
    def shows_horizon(self) -> bool:  # type: ignore[override]
        return self.record.follow_up is not None

    @property
    def drawn_from(self) -> DataSummary | None:
        """The data, where their rows are the population."""
        return self.record.data

    @cached_property
    def features(self) -> list[str]:
        return [*super().features, *study_design.features(self.record)]

    @property
    def is_textbook(self) -> bool:
        """Whether its design and analysis are those of the formulas."""
        return not (
            self.features or self.truth or self.update or self.methods[0].for_complete_data().steps
        )

    @property
    def truth(self) -> str:
        return words.truth_phrase(self.record.scenario, self.drawn_from)

    def is_in_the_paper(self) -> bool:
        return not self.truth and super().is_in_the_paper()

    @property
    def sizes(self) -> list[int]:
        return [point.n for point in self.record.curve or ()]

    def verdicts(self) -> list[str]:
        found = self.record.comparisons or ()
        return [learning_curves.verdict(one, self.sizes, self.outcome) for one in found]

    def _reach(self) -> list[str]:
        record, name = self.record, self.outcome.assumptions.strength
        reached = {k: one.reach for k, one in (record.methods or {}).items() if one.reach}
        several = len(record.methods or ()) > 1
        parts = [
            f"{number(one.measures[name])} "
            + (f"by {learning_curves.in_prose(method)} " if several else "")
            + f"with {one.n:,} patients"
            for method, one in reached.items()
        ]
        if not parts or self.update:
            return []
        return [
            f"The true model's {self.outcome.words.label(name)} is "
            f"{number(record.measures[name].optimal)}. A very large study reaches {listed(parts)}."
        ]

    def beside(self) -> list[str]:
        design = study_design.beside(self.record, self.outcome)
        return [*self.verdicts(), *self._reach(), *design, *super().beside()]

    def design_facts(self) -> str:
        facts = [
            *self.update_facts(),
            *self._reach(),
            *study_design.facts(self.record, self.outcome),
        ]
        return "".join(f" {fact}" for fact in facts)

    def method_phrases(self) -> list[str]:
        phrases = super().method_phrases()
        if self.record.complete_share is None:  # an imputation had nothing to do
            return [self.method_phrase(one.for_complete_data()) for one in self.methods]
        return [
            phrase if one.imputation else f"{phrase}, using only the complete cases"
            for phrase, one in zip(phrases, self.methods, strict=True)
        ]

    def about_events(self) -> str:
        return "" if self.record.events is None else f", about {self.record.events:,} events"

    def headline(self) -> str:
        if self.sizes:
            return f"Performance from n = {self.sizes[0]:,} to {self.sizes[-1]:,}"
        return f"Performance at n = {self.record.n:,}{self.about_events()}"

    def _judged_by(self) -> list[str]:
        """Whose risk, and which threshold, where a criterion depends on them."""
        record, phrases = self.record, []
        names = dict.fromkeys(goal.measure for goal in record.criteria)
        if any(MEASURES[Quantity.named(name).measure].at_threshold for name in names):
            phrases.append(f"a risk above {record.threshold:.4g} counts as positive")
        person = record.config.get("individual", {})
        who = (
            f"the person with predictors {show(person['x'])}, who has"
            if "x" in person
            else "a person drawn from those with"
        )
        return phrases + [
            f"{self.outcome.words.label(name)} is that predicted for {who} a true risk of "
            f"{record.measures[name].optimal:.3g}{'' if person else ', the upper quartile'}"
            for name in names
            if name.startswith("individual_risk") and name in record.measures
        ]

    def _drawn(self) -> str:
        scenario = self.record.scenario
        if not self.update or self.drawn_from:
            return words.predictors_phrase(scenario, self.drawn_from)
        if not self.update.markers:
            return "the existing model's linear predictor alone, taken as normal"
        stated = Scenario.read(self.record.config["scenario"])
        related = (
            "which have that correlation with it too" if stated.correlation else "unrelated to it"
        )
        new = words.predictors_phrase(stated, None)
        return f"the existing model's normal linear predictor and new ones ({new}), {related}"

    def twins(self) -> str:
        return ""

    def criterion_facts(self) -> Facts:
        return []

    def facts(self) -> Facts:
        record = self.record
        lines = [
            *super().facts(),
            ("Predictors", self._drawn()),
        ]
        if self.truth:
            lines.append(("Truth", f"the true model {self.truth}"))
        unsure = words.unsure_phrase(record.scenario)
        if unsure:
            lines.append(("Unsure", unsure))
        lines += self.follow_up_facts(record.follow_up, bool(self.drawn_from))
        lines += self.criterion_facts()
        lines += [("Where", phrase) for phrase in self._judged_by()]
        if len(self.methods) == 1:
            lines.append(("Method", self.method_phrases()[0]))
        elif any(analysis.steps or analysis.method.flexible for analysis in self.methods):
            lines += zip(record.methods or (), self.method_phrases(), strict=False)
        done = f"{counted(record.replicates, 'replicate')}{self.twins()}"
        done += " at each size, " if self.sizes else ", "
        done += counted(record.failed_fits, "failed fit")
        if record.separated_fits:
            done += f", {record.separated_fits:,} separated"
        if record.replicates:
            lines.append(("Simulated", f"{done}, seed {self.seed}"))
        return lines

    def summary_facts(self, result: Stored) -> Facts:
        """With what the short names in a comparison stand for."""
        facts, names = self.facts(), self.record.methods or ()
        named = zip(names, self.method_phrases(), strict=False) if len(names) > 1 else ()
        return facts + [line for line in named if line not in facts]

    def measures(self, wanted: list[str] | None, mean_errors: bool, note: str = "") -> Grid:
        record = self.record
        rows = [
            [
                self.outcome.words.label(name),
                number(stats.optimal),
                number(record.reach.measures.get(name)) if record.reach else "",
                grids.with_error(stats.mean, stats.mcse["mean"] if mean_errors else None),
                *map(number, (stats.median, stats.sd)),
                grids.interval(stats),
                grids.prap(stats),
            ]
            for name, stats in record.measures.items()
            if wanted is None or name in wanted
        ]
        note = grids.error_note(record.measures.values()) + note
        if any(MEASURES[Quantity.named(k).measure].at_threshold for k in wanted or record.measures):
            note += f" The threshold is {record.threshold:.3g}."
        if record.reach:
            note += f" Large n is what this method reaches with {record.reach.n:,} patients."
        header = ["", "optimal", "large n", "mean", "median", "SD", "95% of models", "PrAP"]
        return Grid(f"Models developed on n = {record.n:,}", header, rows, note)

    @property
    def judged(self) -> list[str]:
        return ["slope", *(goal.measure for goal in self.record.criteria)]

    def _table(self, wanted: list[str] | None, whole: bool) -> Grid:
        if len(self.methods) == 1:
            return self.measures(wanted, whole)
        title = f"Models developed on n = {self.record.n:,}"
        return grids.comparison(title, self.record.methods or {}, self.outcome, wanted)

    def main_grid(self, whole: bool) -> Grid:
        return self._table(self.judged if whole else None, whole)

    @property
    def _follows_people(self) -> bool:
        return "individual" in self.record.config or "individual_risk" in self.judged

    def folded(self) -> tuple[list[Grid], set[str]]:
        record = self.record
        others = [name for name in record.measures if name not in self.judged]
        if not (others and record.methods):
            return [], set()
        shown = [self._table(others, True)._replace(title="The other measures")]
        shown += grids.differences(record.methods, self.outcome, others)
        if not record.risk_curve or self._follows_people:
            return shown, set(others)
        return [*shown, self._individuals(True)], {*others, "risk_curve", "true_risks"}

    def _criteria(self, methods: grids.Methods) -> Grid:
        rows = [
            [
                *([name] if len(methods) > 1 else []),
                goal.criterion,
                grids.with_error(goal.estimate, goal.mcse),
            ]
            for name, result in methods.items()
            for goal in result.criteria or []
        ]
        texts = len(rows[0]) - 1
        return Grid(
            f"Criteria at n = {self.record.n:,}", [""] * texts + ["estimate"], rows, "", texts
        )

    def _individuals(self, whole_range: bool) -> Grid:
        record = self.record
        chosen = [
            ("chosen person", s.optimal, s)
            for s in record.measures.values()
            if s.wrong_side is not None
        ]
        curve = [
            (f"percentile {p.percentile:g}", p.true_risk, p)
            for p in record.risk_curve or []
            if whole_range
        ]
        rows = [
            [
                who,
                number(risk),
                number(s.median),
                grids.interval(s),
                number(s.width),
                f"{s.wrong_side:.1%}",
            ]
            for people in (chosen, curve)
            for who, risk, s in people
        ]
        header = ["", "true risk", "median", "95% of models", "width", "wrong side"]
        note = "Wrong side: predicted and true risk lie either side of the threshold"
        return Grid(
            f"Individual risks, by {self.methods[0].name}",
            header,
            rows,
            f"{note}, {record.threshold:.3g}.",
        )

    def grids(self, whole: bool) -> list[Grid]:
        record = self.record
        if not record.methods:
            return []
        curves = (
            [learning_curves.curve_grid(record.curve, self._curved, self.outcome)]
            if record.curve
            else []
        )
        if curves and not whole:
            groups = grids.subgroups(record.methods, self.outcome, record.data)
            return curves + [
                one._replace(title=f"{one.title}, at n = {record.n:,}") for one in groups
            ]
        shown = [
            *curves,
            self.main_grid(whole),
            *grids.differences(record.methods, self.outcome, self.judged),
        ]
        if len(record.criteria) > 1 or self.criteria[0].name != "prap":
            shown.append(self._criteria(record.methods))
        if record.risk_curve and self._follows_people:
            shown.append(self._individuals(whole))
        shown += grids.subgroups(record.methods, self.outcome, record.data)
        shares = {name: result.kept for name, result in record.methods.items()}
        noise = [effect == 0.0 for effect in record.scenario.relative_effects()]
        return shown + grids.tuning(record.methods) + grids.kept(shares, noise)

    @property
    def _curved(self) -> list[str]:
        """The measures that get a learning curve."""
        compared = [one.measure for one in self.record.comparisons or ()]
        wanted = dict.fromkeys([*compared, self.outcome.assumptions.strength, *self.judged])
        return [name for name in wanted if name in self.record.measures]

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        methods, table, curves = self.record.methods or {}, result.table, []
        if self.record.curve:
            table = {name: values[table["n"] == self.record.n] for name, values in table.items()}
            curves = learning_curves.curve_charts(self.record.curve, self._curved, self.outcome)
        return {
            "curves": curves,
            "measures": run_charts.measure_charts(methods, table, self.outcome),
            "individuals": run_charts.individual_charts(methods, self.record.threshold),
        }

    def assumptions(self) -> str:
        record = self.record
        columns = f" ({words.terms(self.drawn_from)})" if self.drawn_from else ""
        drawn = self._drawn()
        unsure = words.unsure_phrase(record.scenario)
        groups = (
            " One model was true in every subgroup."
            if self.drawn_from and self.drawn_from.subgroups and not self.drawn_from.truth
            else ""
        )
        sentences = [self.assumed()]
        if unsure:
            sentences.append(f"To allow for uncertainty in these values, {unsure}.")
        sentences.append(f"In the simulation the predictors{columns} were {drawn}.{groups}")
        if self.truth:
            sentences.append(f"The true model {self.truth}.")
        follow_up = self.followed(record.follow_up, bool(self.drawn_from))
        return f"{' '.join(sentences)}{follow_up} {self.models()}"

    def definitions(self) -> str:
        phrases = self._judged_by()
        if any(Quantity.named(goal.measure).measure == "mape" for goal in self.record.criteria):
            phrases.append("MAPE is the mean absolute difference between predicted and true values")
        return "".join(f" Here {phrase}." for phrase in phrases)

    def slope_too(self, goals: list[Judged]) -> str:
        """A reader expects the slope, whatever else was asked for."""
        methods = self.record.methods
        if not methods or any(goal.measure == "slope" and goal.is_a_probability for goal in goals):
            return ""
        told = any(goal.statistic == "median calibration slope" for goal in goals)
        return f" The calibration slope {self.slopes(methods, with_median=not told)}."

    def participants(self) -> str:
        return words.with_events(self.record.n or 0, "participant", self.record.events, "about ")

    def account(self) -> str:
        record, methods, found = self.record, self.record.methods or {}, []
        for place, goal in enumerate(record.criteria):
            each = [(result.criteria or [])[place] for result in methods.values()]
            values = ["{} ({})".format(*words.estimate_and_error(own)) for own in each]
            found.append(f"{words.statistic_phrase(goal)} was {self.for_each_model(values)}")
        separated = f" and {record.separated_fits:,} separated" if record.separated_fits else ""
        troubled = f", with {counted(record.failed_fits, 'failed fit')}{separated}"
        assessed, where = f"a development sample of {self.participants()}", ""
        if self.sizes:
            assessed = f"development samples of {listed(f'{n:,}' for n in self.sizes)} participants"
            where = " of the largest size"
            troubled += " over all sizes"
        return (
            f"We assessed {assessed} by simulation, "
            f"{self.credit()}. {self.assumptions()}{self.design_facts()} "
            f"Over {record.replicates:,} simulated studies{where} "
            f"(seed {self.seed}){troubled if record.failed_fits or separated else ''}, "
            f"{'; '.join(found)}. Monte Carlo standard errors are in brackets.{self.definitions()}"
            + self.slope_too(record.criteria)
            + self.separation_rule(record.separated_fits, "A separated")
            + "".join(f" {verdict}" for verdict in self.verdicts())
        )
