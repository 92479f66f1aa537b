"""Whether a study's gaps, test set and centres can be simulated together, and what does nothing."""

from typing import TYPE_CHECKING

from ssray.base.errors import InputError
from ssray.base.notes import Caution, no_effect
from ssray.base.phrases import listed, percent
from ssray.observation.missing import Missing
from ssray.population.scenario import UNSURE_KEYS
from ssray.runs.checks.subgroups import goes_with_the_outcome
from ssray.runs.settings import Settings

if TYPE_CHECKING:
    from ssray.data.cohort import Cohort


def _on_own_gaps(missing: Missing, source: "Cohort") -> list[str]:
    data = source.summary
    lacking = (data.rows_with_gaps or 0) + data.rows_left_out
    if missing.is_stated and lacking:
        replaced = Caution(
            "The stated gaps took the place of the data's own: that "
            f"{percent(lacking / data.rows_read)} of its rows are incomplete was not allowed for.",
            "State all the gaps that you expect.",
            "missing.share",
        )
        return [replaced]
    if source.gaps is None:
        return []
    firsts = [term.start for term in source.sample.units.terms() if source.gaps[term.start].any()]
    linked = [
        source.terms[row - 1].group
        for row in firsts
        if goes_with_the_outcome(source.sample, source.gaps[row], len(firsts))
    ]
    caution = Caution(
        f"In the data, whether {listed(linked)} is missing goes with the outcome. The simulation "
        "draws outcomes anew and loses that link, so it misses the bias that this brings, above "
        "all to complete cases.",
        "State the gaps with missing.share and missing.depends_on=outcome, or use `ssray "
        "resample`.",
        "missing.depends_on",
    )
    return [caution] if linked else []


def check_design(settings: Settings, source: "Cohort | None", has_gaps: bool) -> list[str]:
    """Notes. `source` has the rows that predictors are drawn from."""
    missing, centres = settings.missing, settings.centres
    from_file = bool(settings.data and settings.data.centre)
    if centres.differ and not (centres.count or from_file):
        raise InputError("centres.count is missing: say how many centres.", key="centres.count")
    if (centres.differ or from_file) and (unsure := settings.scenario.among(UNSURE_KEYS)):
        raise InputError(
            f"{unsure[0]} cannot go with centres that differ: try several values of the guess.",
            key=unsure[0],
        )
    if missing.makes_gaps and source and source.summary.formula:
        raise InputError(
            "Stated gaps cannot go with data.formula, whose terms would go missing apart from "
            "their columns. Use data.predictors, with method.knots for curves.",
            key="missing.share",
        )
    if source and source.summary.truth and settings.individual.x is not None:
        raise InputError(
            "data.truth gives the true risks of the data's rows alone: use individual.risk.",
            key="individual.x",
        )
    if missing.in_use and has_gaps:
        for analysis in settings.method.values():
            if not analysis.imputation:
                raise InputError(
                    f"With missing.in_use, {analysis.name} on the complete rows gives no "
                    "prediction for a person with a gap. Choose a method.imputation.",
                    key="method.imputation",
                )
    notes = missing.unused(has_gaps) + (_on_own_gaps(missing, source) if source else [])
    if not (centres.differ or from_file):
        why = " unless centres differ, by centres.icc or centres.slope_sd"
        notes += no_effect(centres.among(["count"]), why)
    if not settings.holdout:
        notes += no_effect((f"width.{name}" for name in settings.test_widths), " without holdout")
    return notes
