import math
from collections.abc import Mapping
from functools import partial

from ssray.base.phrases import listed
from ssray.base.quantity import WIDTH
from ssray.report import grids, references, run_charts, words
from ssray.report.style import Chart
from ssray.report.view import Facts, Grid, RunView
from ssray.report.words import number
from ssray.results.records import ValidationRecord
from ssray.results.stored import Stored
from ssray.runs.settings import EVALUATE_REPLICATES

_FOR_COMPETING = {"Cox's": "Fine-Gray's", "Harrell's": "Wolbers'", "Kaplan-Meier": "Aalen-Johansen"}


class ValidationView(RunView):
    record: ValidationRecord

    def references(self, result: Stored) -> list[str]:
        return [references.validation_size(self.outcome)]

    @property
    def _given(self) -> bool:
        return "n" in self.record.config

    @property
    def _own_follow_up(self) -> bool:
        return bool(self.record.follow_up and self.record.follow_up.censoring == "data")

    @property
    def _by_the_source(self) -> bool:
        return bool(set(self.record.targets) - {"c_difference"})

    @property
    def _source(self) -> str:
        source = self.outcome.validator.source
        if self.competing:
            for usual, own in _FOR_COMPETING.items():
                source = source.replace(usual, own)
        return source

    @property
    def _test(self) -> str:
        variance = "the infinitesimal jackknife" if self.outcome.timed else "DeLong's variance"
        return f"a two-sided paired test at the 5% level, with {variance}"

    def headline(self) -> str:
        record = self.record
        if record.n is None:
            return "No size for the validation study"
        events = "" if record.events is None else f", about {record.events:,} events"
        if self._given:
            return f"A validation study of n = {record.n:,}{events}"
        ends = " (95% interval {:,} to {:,})".format(*record.interval) if record.interval else ""
        aim = "compare the two models" if record.rival else "validate the model"
        headline = f"n = {record.n:,}{ends} to {aim}{events}"
        return f"Not converged: {headline}" if record.message else headline

    def scenario_parts(self) -> list[str]:
        typed = self.record.config.get("scenario", {}) if self.record.observed else None
        stated = words.numbers(self.record.scenario, self.assumed_keys(), self.outcome, typed)
        return [f"{self.outcome.words.kind} outcome", *stated]

    def _predictions(self) -> str:
        config, risks = self.record.config, self.record.config.get("risks", {})
        if "normal" in risks:
            return "a normal linear predictor with mean {:g} and SD {:g}".format(*risks["normal"])
        if "beta" in risks:
            return "risks from a beta({:g}, {:g}) distribution".format(*risks["beta"])
        return (
            f"the risks in the column {config['data']['risk']}"
            if "data" in config and self.outcome.link and not self.record.rival
            else "a normal linear predictor"
        )

    def _expected(self) -> str:
        seen = self.record.observed or {}
        expected = {k: round(seen.get(f"expected.{k}", 1.0), 2) for k in ("oe", "slope")}
        expected |= self.record.config.get("expected", {})
        return listed(
            f"{self.outcome.words.width_label(k)} {v:g}"
            for k, v in expected.items()
            if k in self.record.targets or k == "slope" or v != 1.0
        )

    def _aim(self) -> str:
        chance = self.record.assurance
        return (
            f"all to be met with a probability of {100 * chance:g}%"
            if chance
            else "each to be met on average, so in about half of studies"
        )

    def _rival(self) -> str:
        rival = self.record.rival
        if rival is None:
            return ""
        return (
            f"a second model with {self.outcome.words.label('c_statistic')} "
            f"{rival.c_statistic:.3g}, whose linear predictor has a correlation of "
            f"{rival.correlation:.3g} with the first's"
        )

    def _power(self) -> list[str]:
        record = self.record
        if record.power_at_n is None:
            return []
        error = math.sqrt(
            record.power_at_n
            * (1.0 - record.power_at_n)
            / record.config.get("replicates", EVALUATE_REPLICATES)
        )
        return [
            f"With {record.n:,} participants, {record.power_at_n:.1%} of simulated studies (Monte "
            f"Carlo standard error {error:.1%}) showed which model has the higher C."
        ]

    def beside(self) -> list[str]:
        return [*self._power(), *super().beside()]

    def _from_the_data(self) -> str:
        data, seen = self.record.data, self.record.observed
        assert data is not None
        if not data.predictions:
            return f"Its predictions came from {data.rows:,} rows."
        taken = "What was not stated was taken from" if seen else "We drew on"
        against = f"against the outcome {words.outcome_phrase(data)}"
        return f"{taken} the model's performance {against}, in {self._rows_used()}."

    def facts(self) -> Facts:
        record = self.record
        hidden = ("Columns",) if record.data and record.data.predictions else ("Data", "Columns")
        lines = [line for line in super().facts() if line[0] not in hidden]
        lines += [("Model", f"{self._predictions()}, expected {self._expected()}")]
        lines += [("Rival", self._rival())] if record.rival else []
        lines += self.follow_up_facts(record.follow_up, self._own_follow_up)
        if record.targets and not self._given:
            lines.append(("Widths", self._aim()))
        if record.power and not self._given:
            lines.append(("Power", f"{100 * record.power:g}%, by {self._test}"))
        lines += [("Method", self._source)] if self._by_the_source else []
        done = f"{record.replicates:,} studies, seed {self.seed}"
        if record.replicates:
            lines.append(("Simulated", done))
        return lines

    def grids(self, whole: bool) -> list[Grid]:
        record, rows = self.record, []
        if not record.targets:
            return []
        for name in dict.fromkeys([*record.targets, *record.by_measure, *record.simulated]):
            if name == "all" and len(record.targets) == 1 and record.rival:
                continue
            values = (
                own.get(name, "") for own in (record.targets, record.by_measure, record.widths)
            )
            stats = record.simulated.get(name)
            spread = grids.interval(stats) if stats and name != "all" else ""
            rows.append(
                [
                    self.outcome.words.width_label(name),
                    *map(number, values),
                    spread,
                    grids.prap(stats) if stats else "",
                ]
            )
        at = f"width at {record.n:,}" if record.n else ""
        header = ["", "target width", "n on average", at, "95% of studies", "narrow enough"]
        note = "Widths are those of whole 95% confidence intervals."
        if record.simulated:
            note += " ± is one Monte Carlo standard error."
        if "net_benefit" in record.targets:
            note += f" The threshold is {record.config['threshold']:g}."
        return [Grid("Intervals", header, rows, note)]

    def _searched(self) -> run_charts.Searched:
        record = self.record
        axis = "Validation sample size n (log scale)"
        if record.power and record.by_measure.get("power") == record.n:
            return run_charts.Searched(
                record.search, "Power", record.power, record.n, record.interval, axis
            )
        deciding = max(record.targets, key=lambda name: record.by_measure.get(name) or 0)
        aim = (
            ("Pr(every interval is narrow enough)", record.assurance)
            if record.assurance
            else (
                f"mean width for {self.outcome.words.width_label(deciding)}",
                record.targets[deciding],
            )
        )
        return run_charts.Searched(record.search, *aim, record.n, record.interval, axis)

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        record = self.record
        sizes = {
            self.outcome.words.width_label(name): n for name, n in record.by_measure.items() if n
        }
        widths = [
            Chart(
                name,
                "",
                partial(
                    run_charts.draw_histogram,
                    values,
                    record.simulated[name],
                    f"width for {self.outcome.words.width_label(name)}",
                    "studies",
                ),
                True,
                True,
            )
            for name in (record.targets if record.simulated else ())
            if (
                values := run_charts.values_of(result.table, WIDTH.format(name), stage="answer")
            ).size
        ]
        bars = partial(
            run_charts.draw_bars,
            sizes,
            "Sample size n, for the target width on average",
            "Interval",
        )
        return {
            "search": run_charts.search_charts(self._searched()) if record.search else [],
            "sizes": [Chart("sizes", "", bars)] if sizes else [],
            "widths": widths,
        }

    def _widths(self, widths: Mapping[str, float | None]) -> str:
        label = self.outcome.words.width_label
        return listed(f"{width:.3g} for {label(name)}" for name, width in widths.items() if width)

    def account(self) -> str:
        record = self.record
        people = words.with_events(record.n or 0, "participant", record.events, "about ")
        widths = self._widths(record.widths if self._given else record.targets)
        source = f"following {self._source}" if self._by_the_source else "to compare two models"
        text = (
            f"The external validation study was planned {source}. "
            f"{self.assumed()} The model was taken to have {self._predictions()}, with "
            f"{self._expected()}."
            + (f" It was compared with {self._rival()}." if record.rival else "")
            + self.followed(record.follow_up, self._own_follow_up)
            + (
                f" The risk threshold was {record.config.get('threshold')}."
                if "net_benefit" in record.targets
                else ""
            )
        )
        if self._given and not widths:
            text += f" The study will have {people}, and use {self._test}."
        elif self._given:
            text += (
                f" With {people}, 95% confidence intervals are expected to have widths of {widths}."
            )
        else:
            required = (
                [f"95% confidence intervals no wider than {widths}, {self._aim()}"]
                if widths
                else []
            )
            if record.power:
                required.append(
                    f"{100 * record.power:g}% power for the difference in C, by {self._test}"
                )
            text += f" We required {'; and '.join(required)}. This needs {people}."
        if "O/E" in text:
            text += " O/E is the ratio of observed to expected events."
        if record.interval:
            text += " The 95% Monte Carlo interval for the size is {:,} to {:,}.".format(
                *record.interval
            )
        if every := record.simulated.get("all"):
            targets = f" ({self._widths(record.targets)})" if self._given else ""
            text += (
                f" We simulated {record.replicates:,} studies (seed {self.seed}). At that size, "
                f"{every.prap:.1%} met every target width{targets}."
            )
        return " ".join([text, *self._power()])
