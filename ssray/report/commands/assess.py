from collections.abc import Mapping

from ssray.base.phrases import listed
from ssray.measures.summary import Assessed
from ssray.report import centres, references, words
from ssray.report.assessment_charts import assessment_charts
from ssray.report.style import Chart
from ssray.report.view import Facts, Grid, RunView
from ssray.report.words import number
from ssray.results.records import AssessRecord
from ssray.results.stored import Stored


def _cell(found: Assessed | None, digits: int = 3) -> str:
    if found is None or found.value is None:
        return "–"
    ends = " to ".join(number(end, digits) for end in found.interval or ())
    return number(found.value, digits) + (f" ({ends})" if ends else "")


class AssessView(RunView):
    record: AssessRecord

    @property
    def _names(self) -> list[str]:
        assert self.record.data is not None
        names = list(self.record.data.predictions or ())
        return ["the saved model", *names[1:]] if "model" in self.record.config else names

    @property
    def _strength(self) -> str:
        return self.outcome.assumptions.strength

    def references(self, result: Stored) -> list[str]:
        return [references.validation_size(self.outcome)]

    def headline(self) -> str:
        record, label = self.record, self.outcome.words.label
        both = (f"{label(k)} {_cell(record.performance[k], 2)}" for k in (self._strength, "slope"))
        return f"In {words.with_events(record.rows, 'row', record.events)}: {', '.join(both)}"

    def enough(self) -> list[str]:
        record, label = self.record, self.outcome.words.width_label
        if not record.targets:
            return []
        if record.n is None:
            unknown = listed(label(name) for name, n in record.by_measure.items() if not n)
            return [
                f"These rows give no interval for {unknown}, so they cannot say how many are "
                "needed."
            ]
        if not record.more_needed:
            return ["This sample was large enough: every interval is as narrow as was asked for."]
        most = max(record.by_measure, key=lambda name: record.by_measure[name] or 0)
        aim = (
            f"an interval of width {record.targets[most]:g} for"
            if most in record.targets
            else "a precise"
        )
        return [
            f"This sample was too small for {aim} {label(most)}. That needs about {record.n:,} "
            f"such rows, which is {record.more_needed:,} more."
        ]

    def compared(self) -> list[str]:
        record = self.record
        if not record.difference:
            return []
        p = ""
        if record.p_value is not None:
            p = ", p < 0.001" if record.p_value < 0.001 else f", p = {record.p_value:.2g}"
        first, second = self._names
        return [
            f"The {self.outcome.words.label(self._strength)} of {first} less that of {second} is "
            f"{_cell(record.difference[self._strength])}{p}."
        ]

    def beside(self) -> list[str]:
        return [*map(words.mended_articles, self.compared()), *self.enough(), *super().beside()]

    def facts(self) -> Facts:
        lines = [line for line in super().facts() if line[0] != "Columns"]
        return [*lines, ("Predictions", listed(self._names))]

    def _table(self, title: str, columns: Mapping[str, Mapping[str, Assessed]], note: str) -> Grid:
        rows = [
            [self.outcome.words.label(name), *(_cell(one.get(name)) for one in columns.values())]
            for name in self.record.performance
            if name != "c_difference"
        ]
        return Grid(title, ["", *columns], rows, note)

    def _note(self) -> str:
        record, note = self.record, "In brackets are 95% intervals."
        if record.threshold:
            note += " O/E is observed over expected events."
            note += f" Net benefit is at a risk of {record.threshold:.3g}."
        return note

    def _widths(self) -> Grid:
        record = self.record
        rows = [
            [
                self.outcome.words.width_label(name),
                *(number(one.get(name)) for one in (record.widths, record.targets)),
                number(n),
            ]
            for name, n in record.by_measure.items()
        ]
        note = "Widths are of whole 95% intervals. The rows needed assume more patients like these."
        return Grid(
            "Was the sample large enough?", ["", "width", "target", "rows needed"], rows, note
        )

    def grids(self, whole: bool) -> list[Grid]:
        record = self.record
        blocks = (record.performance, record.rival, record.difference)
        titles = [*self._names, "difference"] if record.rival else [""]
        columns = {title: block or {} for title, block in zip(titles, blocks, strict=False)}
        shown = [self._table("Performance", columns, self._note())]
        if record.subgroups:
            shown.append(
                self._table(f"Within subgroups, of {self._names[0]}", record.subgroups, "")
            )
        if record.by_centre:
            shown.append(centres.centre_grid(record.by_centre, self.outcome, refitted=False))
        return [*shown, self._widths()]

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        by_centre = self.record.by_centre
        return {
            "assessment": assessment_charts(self.record, self.outcome.words.predicted, self._names),
            "centres": centres.forest_charts(by_centre, self.outcome) if by_centre else [],
        }

    def account(self) -> str:
        record, data = self.record, self.record.data
        assert data is not None
        found = listed(
            f"{self.outcome.words.label(name)} {_cell(one)}"
            for name, one in record.performance.items()
            if name != "c_difference" and one.value is not None
        )
        source = (
            "a saved model"
            if "model" in record.config
            else f"the predictions in {self._names[0]!r}"
        )
        sentences = [
            f"We assessed {source} against the outcome {words.outcome_phrase(data)}, in "
            f"{self._rows_used()}.",
            f"Risks were for time {data.horizon:g}." if data.time else "",
            f"The model had {found}. {self._note()}",
            "They allow for patients with several rows."
            if "id" in record.config["data"] and data.patients
            else "",
            *self.compared(),
            centres.centre_sentence(record.by_centre, self.outcome, "judged it in")
            if record.by_centre
            else "",
            *self.enough(),
        ]
        return " ".join(filter(None, sentences))
