"""A sweep's point as a worker hands it back: with its files made, and ready to write."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ssray.api.result import Result
from ssray.results import files
from ssray.results.folder import Contents, contents
from ssray.results.stored import Table
from ssray.runs.procedure import Call, Procedure
from ssray.runs.run import Finished


class Delivered(NamedTuple):
    record: dict[str, Any]
    table: Table | None = None  # only where there is no folder
    files: Contents | None = None
    report: bytes | str | None = None  # the page, or why it could not be made


def drawn(result: Result) -> bytes | str:
    from ssray.report.page import report_html  # with Jinja

    try:
        return files.encoded(report_html(result))
    except Exception as error:
        return str(error)


def _made(finished: Finished, report: bool) -> Delivered:
    result = Result(*finished)
    made: Contents = {name: list(chunks) for name, chunks in contents(result).items()}
    return Delivered(result.to_dict(), None, made, drawn(result) if report else None)


def delivering(
    begin: Callable[[], Procedure[Finished]], saved: bool, report: bool
) -> Procedure[Delivered]:
    finished = yield from begin()
    if not saved:
        return Delivered(Result(*finished).to_dict(), finished.table)
    delivered: Delivered = yield Call("files", partial(_made, report=report), finished)
    return delivered


def already(finished: Finished) -> Procedure[Finished]:
    yield from ()
    return finished
