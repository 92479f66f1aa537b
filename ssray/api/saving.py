"""Saving and opening whole results."""

import contextlib
import os
from pathlib import Path

from ssray.api.result import Result
from ssray.base.errors import InputError
from ssray.results import files
from ssray.results.folder import REPORT, RESULT, RunFolder, read_record


def load(folder: str | os.PathLike[str]) -> Result:
    """Open the folder of a run, a sweep or a study."""
    path = Path(folder).expanduser()
    path = path.parent if path.name == RESULT else path
    return Result(read_record(path), folder=path)


def write_report(result: Result, folder: Path) -> Path:
    from ssray.report.page import report_html

    files.write_text(folder / REPORT, report_html(result))
    return folder / REPORT


def save_whole(result: Result, path: Path, report: bool) -> Path:
    record = result.to_dict()
    with RunFolder(
        path, record.get("of", result.command), result.config, result["fingerprint"]
    ) as folder:
        for name in record.get("parts", []):
            part = None
            with contextlib.suppress(InputError):  # a point that failed has nothing to save
                part = result.part(name)
            if part is not None:
                save_whole(part, path / name, report)
        folder.save(result)
        if report:
            write_report(result, path)
    return path
