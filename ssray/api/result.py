"""The object that every command returns."""

import contextlib
import copy
import html
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ssray.base.errors import InputError
from ssray.report.text import render
from ssray.report.view import view_of
from ssray.results import files
from ssray.results.folder import RunFolder
from ssray.results.stored import REPORT, RESULT, Stored, record_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Result(Stored):
    """A finished run, sweep or study. A field that its command does not have is None or empty.

    `to_dict()` is all of result.json, and `result["key"]` is one field of it.
    """

    @property
    def command(self) -> str:
        return str(self._json["command"])

    @property
    def status(self) -> str:
        """For `size`: converged, met_at_minimum, unattainable or budget_exhausted. Else done."""
        return str(self._json["status"])

    @property
    def n(self) -> int | None:
        """None when the search found no root."""
        return self._json.get("n")

    @property
    def predictors(self) -> int | None:
        """The answer of `predictors`: 0 if not even one is affordable."""
        return self._json.get("predictors")

    @property
    def interval(self) -> tuple[int, int] | None:
        """The 95% Monte Carlo interval for n, or for the number of predictors."""
        interval = self._json.get("interval")
        return (interval[0], interval[1]) if interval else None

    @property
    def events(self) -> int | None:
        return self._json.get("events")

    @property
    def failed_fits(self) -> int:
        return int(self._json.get("failed_fits", 0))

    @property
    def analytic(self) -> dict[str, Any]:
        """The formulas' answers: riley, riley_criteria, pavlou, refined, c_adj, r2_cox_snell."""
        return dict(self._json.get("analytic", {}))

    @property
    def measures(self) -> dict[str, Any]:
        """By measure: optimal, mean, median, sd, quantiles, prap and mcse. Of the first method."""
        return dict(self._json.get("measures", {}))

    @property
    def methods(self) -> dict[str, Any]:
        """By method: its measures, tuning and failures."""
        return dict(self._json.get("methods", {}))

    @property
    def warnings(self) -> list[str]:
        return list(self._json["warnings"])

    @property
    def config(self) -> dict[str, Any]:
        return copy.deepcopy(dict(self._json["config"]))

    @property
    def replicates(self) -> "pd.DataFrame":
        """A row for each replicate and method."""
        import pandas as pd

        return pd.DataFrame(self.table)

    @property
    def summary(self) -> "pd.DataFrame":
        """A sweep's or a study's table, with a row for each point."""
        import pandas as pd

        return pd.DataFrame(self._json.get("summary", []))

    def predict(self, X: Any) -> Any:  # noqa: N803
        """Of a fit: as `Model.predict`."""
        from ssray.runs.own_data.saved_model import SavedModel  # with pandas

        return SavedModel(record_of(self)).predict(X)

    def plot(self, kind: str | None = None) -> "Figure":
        """The main figure, or one of "search", "examples", "measures" and "individuals".

        Save it with `.savefig("name.png")`, or as .svg or .pdf.
        """
        from ssray.report.figures import figure  # with matplotlib

        return figure(self, kind)

    def save(self, folder: str | os.PathLike[str], report: bool = True) -> Path:
        """Write the run folder. A folder with a different run in it is refused."""
        path, command = Path(folder).expanduser(), self._json.get("of", self.command)
        with RunFolder(path, command, self.config, self["fingerprint"]) as claimed:
            for name in self._json.get("parts", []):
                part = None
                with contextlib.suppress(InputError):  # a point that failed has nothing to save
                    part = self.part(name)
                if part is not None:
                    part.save(path / name, report)
            claimed.save(self)
            if report:
                write_report(self, path)
        return path

    def __repr__(self) -> str:
        view = view_of(record_of(self))
        return "\n".join([render(view), *(f"Note: {n}" for n in self.outdated + view.notes())])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def load(folder: str | os.PathLike[str]) -> Result:
    """Open the folder of a run, a sweep or a study."""
    path = Path(folder).expanduser()
    return Result._open(path.parent if path.name == RESULT else path)


def write_report(result: Stored, folder: Path) -> Path:
    from ssray.report.page import report_html  # with Jinja

    files.write_text(folder / REPORT, report_html(result))
    return folder / REPORT
