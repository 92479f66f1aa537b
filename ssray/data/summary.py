"""What a result says of the data: counts, names and ranges, never a patient's row."""

from dataclasses import dataclass, field

from ssray.base.records import optional
from ssray.data.bases import Basis
from ssray.population.competing import Competing


@dataclass(kw_only=True)
class ColumnSummary:
    name: str
    read_as: str
    missing: int  # of the rows read; the range and the counts are of the rows used
    range: list[float] | None = optional()
    levels: dict[str, int] | None = optional()
    reference: str | None = optional()
    labels: dict[str, str] | None = optional()  # the file's, by code
    parameters: int = 0


@dataclass(kw_only=True)
class Factor:
    """A column or an expression; or one of its levels; or one column of its spline."""

    column: str | None = optional()
    expression: str | None = optional()
    level: str | None = optional()
    basis: Basis | None = optional()
    place: int | None = optional()
    link: str | None = optional()  # for a model's predicted risks
    edge: float | None = optional()  # the risk that stands for 0, and by which 1 falls short


@dataclass
class Term:
    """One predictor parameter: the product of its factors."""

    name: str
    group: str  # a category's or a spline's terms share it
    factors: list[Factor]


@dataclass(kw_only=True)
class DataSummary:
    source: str | None
    outcome: str
    event: str | None
    time: str | None
    horizon: float | None
    rows_read: int
    rows: int
    rows_left_out: int
    events: int | None
    columns: list[str]
    parameters: list[str]
    columns_left_out: dict[str, str]
    as_read: list[ColumnSummary] = field(default_factory=list)
    id: str | None = optional()
    patients: int | None = optional()  # where some have several rows
    formula: str | None = optional()
    subgroups: dict[str, int] | None = optional()  # rows in each
    predictions: list[str] | None = optional()  # the columns of existing models
    competing_event: str | None = optional()  # its values
    competing: Competing | None = optional()
    categories: dict[str, int] | None = optional()  # rows in each, lowest first
    truth: str | None = optional()  # data.truth, where it was used
    centre: str | None = optional()
    centres: int | None = optional()
    rows_with_gaps: int | None = optional()  # among those used, where an imputation keeps them

    @property
    def intercepts(self) -> int:
        """How many of a model's coefficients come before its slopes."""
        return len(self.categories) - 1 if self.categories else 1
