"""The user's data, ready to fit, with an account of what was read."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.base.arrays import Flags, Floats, Integers
from ssray.base.errors import InputError
from ssray.base.notes import Caution, worded
from ssray.base.phrases import listed
from ssray.data.notes import setting
from ssray.data.summary import DataSummary, Term
from ssray.kernels.sample import Sample
from ssray.outcomes.outcome import Outcome
from ssray.population.scenario import shares_above


def refusal(message: object, notes: list[str], key: str | None = None) -> InputError:
    """With the notes on the data, which usually explain it."""
    explaining = (f"Note: {note}" for note in notes if note not in str(message))
    return InputError(" ".join([str(message), *explaining]), key=key)


@dataclass(eq=False)
class Cohort:
    outcome: Outcome
    sample: Sample
    terms: list[Term]
    summary: DataSummary
    warnings: list[str]
    patients: Integers | None = None  # by row of the sample, where data.id shows repeats
    groups: dict[str, Flags] = field(default_factory=dict)  # the same, for each subgroup
    centres: dict[str, Flags] = field(default_factory=dict)  # and for each centre
    gaps: Flags | None = None  # in the design; the sample has them filled in once
    file_rows: Integers | None = None  # where each row of the sample came from
    predictions: Floats | None = None  # of each existing model, whose terms come last
    for_truth: "Cohort | None" = None  # the same rows, with the terms of a formula in data.truth

    @property
    def completed(self) -> "Cohort":
        """As if what was filled in had been seen."""
        return self if self.gaps is None else replace(self, gaps=None)

    @cached_property
    def as_seen(self) -> Sample:
        """With its gaps."""
        if self.gaps is None:
            return self.sample
        design = np.where(self.gaps, np.nan, self.sample.design)
        return replace(self.sample, design=design, has_gaps=True)

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.terms]

    @property
    def digest(self) -> str:
        sample, names = self.as_seen, [self.names, self.sample.horizon, *self.groups, *self.centres]
        digest = hashlib.sha256(json.dumps(names).encode())
        if self.summary.truth:
            digest.update(
                (self.for_truth.digest if self.for_truth else self.summary.truth).encode()
            )
        for values in (
            sample.design,
            sample.y,
            sample.time,
            *sample.units[:4],
            *([self.patients] if self.patients is not None else []),
            *(part for part in sample.response[3:] if part is not None),
            *self.groups.values(),
            *self.centres.values(),
        ):
            digest.update(np.ascontiguousarray(0.0 if values is None else values).data)
        return digest.hexdigest()

    def named(self, coefficients: Floats) -> dict[str, float]:
        """In the columns' own units."""
        units = self.sample.units
        slopes = coefficients[1:] / units.scale * units.y_scale
        intercept = units.y_centre + units.y_scale * coefficients[0] - slopes @ units.centre
        intercepts = {"intercept": float(intercept)}
        if categories := self.summary.categories:
            eta = coefficients @ self.sample.design
            shifts = self.outcome.family.intercepts(self.sample, eta)
            shifts = shifts - shifts[shares_above([*categories.values()]).most_even]
            pairs = zip(categories, (intercept + shifts).tolist(), strict=False)
            intercepts = {f"intercept (above {name})": value for name, value in pairs}
        return intercepts | dict(zip(self.names, slopes.tolist(), strict=True))

    def as_it_stands(self, place: int = -1) -> Floats:
        """The coefficients that give an existing model's own linear predictor."""
        units, coefficients = self.sample.units, np.zeros(len(self.sample.design))
        coefficients[[0, place]] = units.centre[place] - units.y_centre, units.scale[place]
        return coefficients / units.y_scale

    def marked(self, flags: Flags | None) -> list[str]:
        return [] if flags is None else [self.names[k] for k in np.flatnonzero(flags)]

    def repeated_rows(self, resampled: bool, sized: bool) -> list[str]:
        """A caution, where a patient has several rows and they are taken as independent."""
        data = self.summary
        if data.patients is None or (self.patients is not None and not sized):
            return []
        rows = f"The data have {data.rows:,} rows, {data.patients:,} patients by {data.id!r}."
        size = (
            " A sample size counts independent patients with one row each, and is too small "
            "for a study that repeats them."
            if sized
            else ""
        )
        if not resampled or self.patients is not None:
            return [Caution(rows + size)]
        fact = (
            f"{rows} Rows are taken as independent, which flatters the validation and the standard "
            "errors"
        )
        to_add = setting("id", data.id or "")
        parts = Caution(f"{fact}.{size}", f"Add {to_add}.", "data.id")
        return [worded(parts, f"{fact}: add {to_add}.{size}")]

    def tuning_on_rows(self, analyses: Iterable[Analysis]) -> list[str]:
        tuned = listed(one.name for one in analyses if one.method.tuning or one.method.users_code)
        note = (
            f"The tuning inside {tuned} takes rows as independent, whatever data.id says, and so "
            "may shrink too little. The validation allows for that."
        )
        return [note] if tuned and self.patients is not None else []
