from ssray.base.phrases import counted, listed
from ssray.base.quantity import Quantity
from ssray.report import centres, fit_charts, grids, references, words
from ssray.report.style import Chart
from ssray.report.view import Facts, Grid, RunView
from ssray.report.words import number
from ssray.results.records import CROSS_VALIDATION, FitRecord, Instability, RiskBand
from ssray.results.stored import Stored


def _range(ends: list[float], digits: int = 3) -> str:
    return " to ".join(number(end, digits) for end in ends)


def _ratio(value: float | None) -> str:
    return number(value) if value is None or 1e-4 < value < 1e4 else f"{value:.3g}"


class FitView(RunView):
    record: FitRecord
    cites_paper, summary_figure = False, "calibration"

    def references(self, result: Stored) -> list[str]:
        instability = [references.INSTABILITY] if self.record.instability else []
        return [*super().references(result), *instability]

    def summary_grids(self) -> list[Grid]:
        return [grids.validation(self.record.validation, "the fit", self.outcome)]

    def headline(self) -> str:
        return f"A model fitted to {self.record.rows:,} rows"

    def facts(self) -> Facts:
        lines = [*super().facts(), ("Method", self.method_phrases()[0])]
        if tuning := self.record.tuning:
            end = ", at the end of its grid" if tuning.at_grid_end else ""
            lines.append((tuning.name.capitalize(), f"{tuning.value:.4g}{end}"))
        return lines

    def _coefficients(self) -> list[Grid]:
        record, rows = self.record, []
        for name, value in (record.coefficients or {}).items():
            rows.append([name, number(value, 6), "", "", "", ""])
            if effect := (record.effects or {}).get(name):
                rows[-1][2:4] = number(effect.standard_error, 4), _range(effect.interval, 4)
                if effect.ratio_interval:
                    rows[-1][4:] = (
                        _ratio(effect.ratio),
                        " to ".join(map(_ratio, effect.ratio_interval)),
                    )
        header = ["", "estimate", "SE", "95% interval", self.outcome.words.ratio, "95% interval"]
        notes = [self.outcome.words.coefficients_note]
        if record.effects:
            robust = ", robust to repeated rows" if self._by_patient else ""
            robust = robust or (", with robust standard errors" if self.competing else "")
            notes.append(f"The intervals are Wald's{robust}.")
        note = " ".join(filter(None, notes))
        return [Grid("Coefficients", header, rows, note)] if rows else []

    def _for_gaps(self) -> list[Grid]:
        found, names = self.record.imputation, [term.name for term in self.record.terms]
        if found is None:
            return []
        columns = zip(names, found.values, found.shifts or [0.0] * len(names), strict=True)
        rows = [
            [name, number(value, 4), number(shift or None, 6)] for name, value, shift in columns
        ]
        note = "A value is then moved by its regression on the others." if found.precision else ""
        return [Grid("For a patient with a gap", ["", "filled in with", "gap's term"], rows, note)]

    @property
    def _by_patient(self) -> bool:
        data = self.record.data
        return bool(data and data.patients and "id" in self.record.config["data"])

    def _instability(self, found: Instability) -> Grid:
        def changes(part: Instability | RiskBand) -> list[str]:
            crossing = [] if part.crossing is None else [f"{part.crossing:.1%}"]
            return [number(part.mean_absolute_change), *crossing]

        rows = [
            [
                f"band {k + 1}",
                number(band.predicted),
                _range([band.q025, band.q975]),
                *changes(band),
            ]
            for k, band in enumerate(found.bands)
        ]
        header = ["", self.outcome.words.predicted, "95% of refits", "mean absolute change"]
        note = (
            f"Means over {found.people:,} people in bands of their predicted "
            f"{self.outcome.words.predicted}, from {found.refits:,} refits."
        )
        if found.threshold:
            header.append("crossing")
            note += f" Crossing: a refit puts the risk on the other side of {found.threshold:.3g}."
        if self.record.tuning and self.record.tuning.name == "lambda":
            note += " Repeated rows make the refits choose too weak a penalty, which adds to this."
        return Grid("Instability", header, [*rows, ["everyone", "", "", *changes(found)]], note)

    def grids(self, whole: bool) -> list[Grid]:
        found, by_centre = self.record.instability, self.record.by_centre
        return [
            *self._coefficients(),
            *self._for_gaps(),
            *self.summary_grids(),
            *([centres.centre_grid(by_centre, self.outcome)] if by_centre else []),
            *([self._instability(found)] if found else []),
            *grids.kept({"of refits": self.record.kept}),
        ]

    def charts(self, result: Stored) -> dict[str, list[Chart]]:
        by_centre = self.record.by_centre
        return {
            "coefficients": fit_charts.coefficient_charts(self.record),
            "calibration": fit_charts.calibration_charts(self.record, self.outcome.words.predicted),
            "centres": centres.forest_charts(by_centre, self.outcome) if by_centre else [],
        }

    def _correction(self) -> str:
        found = self.record.validation
        text = f"Its performance was corrected for optimism with {grids.corrected_with(found)}"
        text += f"{' of whole patients' if self._by_patient else ''} (seed {self.seed})"
        if found.correction == CROSS_VALIDATION:
            text += ", repeating the whole method in each fold."
            if found.failed_folds:
                text += f" Of those {found.fold_fits:,} fits, {found.failed_folds:,} failed and "
                text += "were left out."
        else:
            text += self._troubled_refits()
        if found.reason:
            text += f" That correction was used because {found.reason}."
        unit = "repeats" if found.correction == CROSS_VALIDATION else "samples"
        for name, stats in found.measures.items():
            if stats.undefined:
                text += (
                    f" The {self.outcome.words.label(name)} leaves out {stats.undefined:,} of the "
                )
                text += f"{unit}, which gave it no value."
        return text

    def _troubled_refits(self) -> str:
        """It ends a sentence that names the bootstrap samples."""
        found = self.record.validation
        left_out = " Those that could not be fitted were left out." if found.failed_fits else ""
        return f"{words.troubled(found)}.{left_out}"

    def _performance(self) -> str:
        found, parts = self.record.validation, []
        for name, stats in found.measures.items():
            if stats.corrected is not None and not Quantity.named(name).group:
                at = f" at a risk of {found.threshold:.3g}" if name == "net_benefit" else ""
                limits = f" ({_range(stats.interval)})" if stats.interval else ""
                label = self.outcome.words.label(name)
                parts.append(f"{label} {number(stats.corrected)}{limits}{at}")
        brackets = " (95% intervals)" if any(s.interval for s in found.measures.values()) else ""
        return f"The corrected values{brackets} were: {listed(parts)}." if parts else ""

    def _apparent(self) -> str:
        measures = self.record.validation.measures
        parts = [
            f"{self.outcome.words.label(name)} {number(measures[name].apparent)}"
            for name in (self.outcome.assumptions.strength, "slope")
            if name in measures and measures[name].apparent is not None
        ]
        return f"On the rows that it was fitted to, it had {listed(parts)}." if parts else ""

    def _stability(self) -> str:
        found, sentences = self.record.validation, []
        if found.correction == CROSS_VALIDATION:
            refitted = (
                f"The model was also refitted to {counted(found.bootstraps, 'bootstrap sample')}"
            )
            sentences.append(refitted + self._troubled_refits())
        if moved := self.record.instability:
            sentences.append(
                f"In the bootstrap refits a person's predicted {self.outcome.words.predicted} "
                f"changed by {number(moved.mean_absolute_change)} on average (Riley and Collins "
                "2023)."
            )
        return " ".join(sentences)

    def account(self) -> str:
        parts = [self.rows(), self.models(), self._apparent()]
        if self.record.validation.bootstraps:
            parts += [self._correction(), self._performance(), self._stability()]
        else:
            parts.append("Its performance was not corrected for optimism.")
        parts += self.update_facts()
        if self.record.by_centre:
            parts.append(centres.centre_sentence(self.record.by_centre, self.outcome))
        return " ".join(filter(None, parts))
