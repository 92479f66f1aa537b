"""What the page can ask for."""

import json
import re
import secrets
import threading
from pathlib import Path
from typing import Any, NamedTuple

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from ssray.api.approximate import approximate
from ssray.app import columns, form, layout, sentences
from ssray.app.answers import Answer, Answers
from ssray.app.guards import LARGEST_FILE
from ssray.app.messages import plainly, problem
from ssray.app.what_if import what_if
from ssray.base.errors import InputError, RunError
from ssray.base.records import plain
from ssray.data.cohort import Cohort
from ssray.data.loading import load_cohort
from ssray.data.options import READING, InMemory
from ssray.data.risk_column import load_risks
from ssray.outcomes import outcome_named
from ssray.report.grids import columns_as_read
from ssray.results.stored import CONFIG, REPORT, RESULT
from ssray.runs.commands import make_run
from ssray.runs.own_data.existing_rows import load_predicted
from ssray.runs.run import keeping
from ssray.runs.settings import Settings

_STATIC = Path(__file__).parent / "static"
_TYPES = {
    "index.html": "text/html",
    "page.css": "text/css",
    **{script.name: "text/javascript" for script in _STATIC.glob("*.js")},
}
_SAVED = (REPORT, RESULT, CONFIG, "replicates.csv")
_REPORT_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; sandbox"
_FILES_HELD = 3  # one for each open tab, within reason


class _Asked(NamedTuple):
    question: Any  # as yet unchecked, like the values
    values: Any
    file: InMemory | None
    handle: str | None


class Page:
    def __init__(self, answers: Answers, token: str) -> None:
        self._answers, self._token = answers, token
        self._files: dict[str, InMemory] = {}
        self._cohort: Cohort | None = (
            None  # held, so that the next keystroke need not read it again
        )
        self._one_at_a_time = threading.Lock()

    def application(self) -> Starlette:
        routes = [
            Route(
                "/form",
                lambda _: JSONResponse(layout.description() | {"largest_file": LARGEST_FILE}),
            ),
            Route("/file", self._take_file, methods=["POST"]),
            Route("/file/{handle}", self._forget_file, methods=["DELETE"]),
            Route("/columns", self._contents, methods=["POST"]),
            Route("/formulas", self._formulas, methods=["POST"]),
            Route("/answers", self._ask, methods=["POST"]),
            Route(
                "/answers", lambda _: JSONResponse(plain([a.shown() for a in self._answers.all]))
            ),
            Route("/answers/{number:int}", self._cancel, methods=["DELETE"]),
            Route("/answers/{number:int}/what_if", self._what_if),
            Route("/answers/{number:int}/{name}", self._saved),
            Route("/", self._static),
            Route("/{name}", self._static),
        ]
        refused = dict.fromkeys(
            (InputError, RunError), lambda _, error: JSONResponse(problem(error), 400)
        )
        return Starlette(routes=routes, exception_handlers=refused)

    def _static(self, request: Request) -> Response:
        if (name := request.path_params.get("name", "index.html")) not in _TYPES:
            raise HTTPException(404)
        text = (
            (_STATIC / name).read_text(encoding="utf-8").replace("?TOKEN", f"?token={self._token}")
        )
        return Response(text, media_type=_TYPES[name])

    async def _take_file(self, request: Request) -> Response:
        name = re.split(r"[/\\]", request.query_params.get("name", ""))[-1].lstrip("~.") or "data"
        handle, file = (
            secrets.token_hex(8),
            InMemory(name[-200:], await request.body(), LARGEST_FILE),
        )
        found = await run_in_threadpool(columns.contents, file, {})
        self._files = dict([*self._files.items(), (handle, file)][-_FILES_HELD:])
        return JSONResponse({"handle": handle, "name": file.name, **found})

    def _forget_file(self, request: Request) -> Response:
        self._files.pop(request.path_params["handle"], None)
        self._cohort = None
        return JSONResponse({})

    async def _asked(self, request: Request) -> _Asked:
        try:
            body = json.loads(await request.body())
            question, values, handle = body["question"], body["values"], body.get("file") or None
            known = handle is None or handle in self._files
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError("The request is not understood.") from error
        if not known:
            raise InputError("The file is no longer held: choose it again.")
        return _Asked(question, values, self._files.get(handle or ""), handle)

    async def _contents(self, request: Request) -> Response:
        question, values, file, _ = await self._asked(request)
        if file is None:
            raise InputError("The request names no file.")
        settings = form.settings_of(question, values, file)
        return JSONResponse(await run_in_threadpool(columns.contents, file, settings))

    def _columns(self, settings: Settings) -> dict[str, Any]:
        if settings.data is None:
            return {}
        if settings.command == "validation" and settings.data.outcome is None:
            return {"file": columns.as_read(*load_risks(settings.data)[1:])}
        outcome = outcome_named(settings.scenario.outcome)
        if settings.command in READING:
            cohort = self._cohort = load_predicted(settings.command, settings.data, outcome)[0]
        else:
            cohort = self._cohort = load_cohort(settings.data, outcome, keeping(settings))
        (grid,) = columns_as_read(cohort.summary)
        return {
            "columns": grid._asdict(),
            "data_notes": cohort.warnings,
            "file": columns.as_read(cohort.summary, cohort.warnings),
        }

    def _approximation(self, asked: _Asked) -> dict[str, Any]:
        """The columns are shown even if the numbers cannot be used."""
        config = form.config_of(asked.question, asked.values, asked.file)
        found: dict[str, Any] = {"as_read": form.as_read(asked.values)}
        with self._one_at_a_time:
            try:
                command = form.command_for(asked.question, asked.values)
                found |= self._columns(Settings.read(command, config))
                answer = approximate(command, config)
            except InputError as error:
                return dict(plain(found | problem(error)))
        found |= {name: value for name, value in vars(answer).items() if name != "numbers"}
        found["remarks"] = [plainly(note) for note in answer.notes]
        if answer.numbers:
            found["in_words"] = sentences.by_formula(asked.question, answer.numbers)._asdict()
        return dict(plain(found))

    async def _formulas(self, request: Request) -> Response:
        return JSONResponse(
            await run_in_threadpool(self._approximation, await self._asked(request))
        )

    async def _ask(self, request: Request) -> Response:
        question, values, file, handle = await self._asked(request)
        config = form.config_of(question, values, file)
        await run_in_threadpool(
            make_run, form.command_for(question, values), config
        )  # it checks all the input
        typed = values | ({"data.path": file.name} if file else {})
        self._answers.ask(Answer(question, typed, config, handle))
        return JSONResponse({"number": len(self._answers.all) - 1})

    def _what_if(self, request: Request) -> Response:
        if (record := self._answer(request).record) is None:
            raise HTTPException(404)
        return JSONResponse([grid._asdict() for grid in what_if(record)])

    def _answer(self, request: Request) -> Answer:
        if (number := request.path_params["number"]) >= len(self._answers.all):
            raise HTTPException(404)
        return self._answers.all[number]

    def _cancel(self, request: Request) -> Response:
        self._answer(request).cancel = True
        return JSONResponse({})

    def _saved(self, request: Request) -> Response:
        folder, name = self._answer(request).folder, request.path_params["name"]
        if folder is None or name not in _SAVED or not (folder / name).is_file():
            raise HTTPException(404)
        download = (
            f"{folder.name}_{name}"
            if name != REPORT or "download" in request.query_params
            else None
        )
        return FileResponse(
            folder / name, filename=download, headers={"Content-Security-Policy": _REPORT_POLICY}
        )
