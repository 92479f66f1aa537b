"""The object that every command returns."""

import contextlib
import copy
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ssray.base.errors import InputError
from ssray.results import revisions
from ssray.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Table = dict[str, np.ndarray]
_TEXT_COLUMNS = ("stage", "size", "method", "failure")


class Result:
    """A finished run, sweep or study. A field that its command does not have is None or empty.

    `to_dict()` is all of result.json, and `result["key"]` is one field of it.
    """

    def __init__(
        self,
        record: dict[str, Any],
        table: Table | None = None,
        folder: Path | None = None,
        parts: "dict[str, Result] | None" = None,
    ) -> None:
        self._record, self._table, self._parts = record, table, parts or {}
        self.folder = folder

    def __getitem__(self, key: str) -> Any:
        return self._record[key]

    def to_dict(self) -> dict[str, Any]:
        return copy.deepcopy(self._record)

    @property
    def command(self) -> str:
        return str(self._record["command"])

    @property
    def status(self) -> str:
        """For `size`: converged, met_at_minimum, unattainable or budget_exhausted. Else done."""
        return str(self._record["status"])

    @property
    def n(self) -> int | None:
        """None when the search found no root."""
        return self._record.get("n")

    @property
    def interval(self) -> tuple[int, int] | None:
        """The 95% Monte Carlo interval for n."""
        interval = self._record.get("interval")
        return (interval[0], interval[1]) if interval else None

    @property
    def events(self) -> int | None:
        return self._record.get("events")

    @property
    def failed_fits(self) -> int:
        return int(self._record.get("failed_fits", 0))

    @property
    def analytic(self) -> dict[str, Any]:
        """The formulas' answers: riley, riley_criteria, pavlou, refined, c_adj, r2_cox_snell."""
        return dict(self._record.get("analytic", {}))

    @property
    def measures(self) -> dict[str, Any]:
        """By measure: optimal, mean, median, sd, quantiles, prap and mcse. Of the first method."""
        return dict(self._record.get("measures", {}))

    @property
    def methods(self) -> dict[str, Any]:
        """By method: its measures, tuning and failures."""
        return dict(self._record.get("methods", {}))

    @property
    def warnings(self) -> list[str]:
        return list(self._record["warnings"])

    @property
    def config(self) -> dict[str, Any]:
        return copy.deepcopy(dict(self._record["config"]))

    @property
    def table(self) -> Table:
        """The replicates as arrays by column."""
        path = self.folder / "replicates.csv" if self.folder else None
        if self._table is None and path is not None and path.exists():
            import pandas as pd

            text = dict.fromkeys(_TEXT_COLUMNS, str)
            frame = pd.read_csv(path, dtype=text, low_memory=False)
            frame = frame.fillna({"failure": ""})
            self._table = {name: frame[name].to_numpy() for name in frame}
        return self._table or {}

    @property
    def replicates(self) -> "pd.DataFrame":
        """A row for each replicate and method."""
        import pandas as pd

        return pd.DataFrame(self.table)

    @property
    def summary(self) -> "pd.DataFrame":
        """A sweep's or a study's table, with a row for each point."""
        import pandas as pd

        return pd.DataFrame(self._record.get("summary", []))

    def part(self, name: str | int) -> "Result":
        """A sweep's point by its number, or a study's step by its name."""
        from ssray.results.folder import read_record

        names = self._record.get("parts", [])
        key = names[name] if isinstance(name, int) else name
        if key in self._parts:
            return self._parts[key]
        if key not in names or self.folder is None or Path(key).name != key:
            raise InputError(f"This result has no finished part {name!r}.")
        return Result(read_record(self.folder / key), folder=self.folder / key)

    def _changes(self) -> list[str]:
        if self._record["versions"]["ssray"] == __version__:
            return []
        found = revisions.changes(self._record)
        for name in self._record.get("parts", []):
            with contextlib.suppress(InputError):  # a point that failed
                found += self.part(name)._changes()
        return found

    @property
    def outdated(self) -> list[str]:
        """A note, if an earlier release made this result and this one may answer differently."""
        return revisions.outdated_note(self._record["versions"]["ssray"], self._changes())

    def plot(self, kind: str | None = None) -> "Figure":
        """The main figure, or one of "search", "measures" and "individuals".

        Save it with `.savefig("name.png")`, or as .svg or .pdf.
        """
        from ssray.report.figures import figure

        return figure(self, kind)

    def save(self, folder: str | os.PathLike[str], report: bool = True) -> Path:
        """Write the run folder. A folder with a different run in it is refused."""
        from ssray.api.saving import save_whole

        return save_whole(self, Path(folder).expanduser(), report)

    def __repr__(self) -> str:
        from ssray.report.text import notes, render

        return "\n".join(
            [
                render(self._record),
                *(f"Note: {note}" for note in self.outdated + notes(self._record)),
            ]
        )

    def _repr_html_(self) -> str:
        from ssray.report.page import notebook_html

        return notebook_html(self)
