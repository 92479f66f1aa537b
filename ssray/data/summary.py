"""What a result says of the data: counts and names, never a patient's values."""

from dataclasses import dataclass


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
