from ssray.base.phrases import listed
from ssray.outcomes.parts.assumptions import FollowUp
from ssray.population.competing import Competing
from ssray.report import grids, run_charts, words
from ssray.report.sensitivity import sensitivity
from ssray.report.style import Chart
from ssray.report.view import SOURCE, Facts, Grid, RunView
from ssray.report.words import number
from ssray.results.records import (
    AnalyticRecord,
)
from ssray.results.stored import Stored
from ssray.settings.keys import SIMULATED


class AnalyticView(RunView):
    record: AnalyticRecord
    cites_riley, shows_horizon = True, False

    @property
    def cites_paper(self) -> bool:  # type: ignore[override]
        return self.outcome.name in SIMULATED

    @property
    def competing(self) -> Competing | None:
        """No formula gives the risks."""
        share = self.record.scenario.competing
        stated = Competing(share=share, risk=0.0, risk_if_censored=0.0) if share else None
        return super().competing or stated

    def assumed_keys(self) -> list[str]:
        riley = self.outcome.formulas.riley_keys(self.record.scenario)
        return super().assumed_keys() if self.record.analytic.refined else riley

    @property
    def _follow_up(self) -> FollowUp | None:
        """As the refined formula has it. Riley's criteria take only the events."""
        timed = self.outcome.timed and self.record.analytic.refined
        return FollowUp(1.0, None, "dropout", self.competing) if timed else None

    def headline(self) -> str:
        found = self.record.analytic
        source = (
            "the refined formula" if found.refined else f"{self.outcome.words.authors}'s criteria"
        )
        more = f"; Riley's criteria ask for {found.riley:,}" if found.riley > found.best else ""
        return f"n = {found.best:,} by {source}, with no simulation{more}"

    def beside(self) -> list[str]:
        n, shares = self.record.analytic.if_split, self.record.scenario.categories
        split = [words.if_split(n, shares, self.record.data)] if n and shares else []
        return [*split, *super().beside()]

    def facts(self) -> Facts:
        criteria = self.record.criteria if self.record.analytic.refined else []
        lines, found = super().facts(), self.record.analytic
        if found.counted_at != found.best:
            at = f" at Riley's n of {found.riley:,}"
            lines = [(name, text + at if name == "That is" else text) for name, text in lines]
        lines += self.follow_up_facts(self._follow_up)
        return lines + [("Criterion", goal.criterion) for goal in criteria]

    def grids(self, whole: bool) -> list[Grid]:
        found = self.record.analytic
        grid = grids.formulas(found, self.riley_inputs(), self.outcome.words.authors)
        named = zip(self.outcome.formulas.riley_criteria, found.riley_criteria, strict=False)
        grid.rows.extend(["", f"{k + 1}. {name}", number(n)] for k, (name, n) in enumerate(named))
        notes = [grid.note, f"Adjusted C {found.c_adj:.3f}." if found.c_adj else ""]
        if found.r2_cox_snell and not self.record.implied:
            notes.append(f"Cox-Snell R² {found.r2_cox_snell:.3g}.")
        if ends := found.overall_risk_interval:
            notes.append(
                f"Overall risk {found.overall_risk:.3f} "
                f"(95% interval {ends[0]:.3f} to {ends[1]:.3f})."
            )
        return [grid._replace(note=" ".join(filter(None, notes)))]

    def leading(self) -> list[Grid]:
        found = self.record.analytic
        return sensitivity(self, found.best, bool(found.refined), False) if self.cites_paper else []

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        return {
            "formulas": run_charts.formula_charts(self.record.analytic, self.outcome.words.authors)
        }

    def account(self) -> str:
        found, own = self.record.analytic, self.riley_inputs()
        text = (
            "The sample size for developing the prediction model was calculated by formula. "
            f"{self.assumed()}{self.followed(self._follow_up)}"
        )
        if found.refined:
            text += (
                f" We required {listed(goal.in_words for goal in self.record.criteria)}. This "
                f"needs {found.refined:,} participants, by a formula for the slope's distribution "
                f"over repeated samples, extending the approach of {SOURCE}."
            )
            text += f" Their own formula gives {found.pavlou:,}." if found.pavlou else ""
        cautioned = any("normal predictors" in caution for caution in self.record.cautions)
        return (
            f"{text} The criteria of {self.outcome.words.authors} et al. "
            f"({self.outcome.words.year}), with an expected calibration slope of "
            f"{found.riley_slope:g}, need {found.riley:,} participants"
            f"{f', from {own}' if own else ''}. The calculation is for a model fitted without "
            f"shrinkage{'' if cautioned else ', to normal predictors'}."
        )
