"""What the page can ask for."""

import json
import re
import secrets
import threading
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from ssray.api.approximate import approximate
from ssray.app import form
from ssray.app.answers import Answer, Answers
from ssray.app.guards import LARGEST_FILE
from ssray.base.errors import InputError, RunError
from ssray.base.records import plain
from ssray.data.cohort import Cohort
from ssray.data.formats import column_names_in
from ssray.data.loading import load_cohort
from ssray.data.options import Data, InMemory
from ssray.outcomes import outcome_named
from ssray.report.grids import columns_as_read
from ssray.results.stored import CONFIG, REPORT, RESULT
from ssray.runs.commands import make_run
from ssray.runs.settings import Settings

_STATIC = Path(__file__).parent / "static"
_TYPES = {
    "index.html": "text/html",
    "page.css": "text/css",
    **dict.fromkeys(("page.js", "fields.js", "answers.js", "drawing.js"), "text/javascript"),
}
_SAVED = (REPORT, RESULT, CONFIG, "replicates.csv")
_REPORT_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; sandbox"
_FILES_HELD = 3  # one for each open tab, within reason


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
                "/form", lambda _: JSONResponse(form.description() | {"largest_file": LARGEST_FILE})
            ),
            Route("/file", self._take_file, methods=["POST"]),
            Route("/file/{handle}", self._forget_file, methods=["DELETE"]),
            Route("/formulas", self._formulas, methods=["POST"]),
            Route("/answers", self._ask, methods=["POST"]),
            Route(
                "/answers", lambda _: JSONResponse(plain([a.shown() for a in self._answers.all]))
            ),
            Route("/answers/{number:int}", self._cancel, methods=["DELETE"]),
            Route("/answers/{number:int}/{name}", self._saved),
            Route("/", self._static),
            Route("/{name}", self._static),
        ]
        refused = dict.fromkeys(
            (InputError, RunError), lambda _, error: JSONResponse(form.problem(error), 400)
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
        try:
            names, problem = await run_in_threadpool(column_names_in, Data(file, "")), {}
        except InputError as error:  # a key such as data.encoding may yet mend it
            names, problem = [], form.problem(error)
        self._files = dict([*self._files.items(), (handle, file)][-_FILES_HELD:])
        return JSONResponse(
            {"handle": handle, "name": file.name, "columns": list(filter(None, names)), **problem}
        )

    def _forget_file(self, request: Request) -> Response:
        self._files.pop(request.path_params["handle"], None)
        self._cohort = None
        return JSONResponse({})

    async def _question(self, request: Request) -> Answer:
        try:
            asked = json.loads(await request.body())
            question, values, handle = asked["question"], asked["values"], asked.get("file")
            file = handle and self._files.get(handle)
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError("The request is not understood.") from error
        if handle and not file:
            raise InputError("The file is no longer held: choose it again.")
        config = form.config_of(question, values, file or None)
        return Answer(question, values | ({"data.path": file.name} if file else {}), config)

    def approximation(self, asked: Answer) -> dict[str, Any]:
        """The columns are shown even if the numbers cannot be used."""
        found: dict[str, Any] = {}
        with self._one_at_a_time:
            try:
                settings = Settings.read(asked.question, asked.config)
                if settings.data and asked.question != "validation":
                    self._cohort = load_cohort(
                        settings.data, outcome_named(settings.scenario.outcome)
                    )
                    (grid,) = columns_as_read(self._cohort.summary)
                    found |= {"columns": grid._asdict(), "data_notes": self._cohort.warnings}
                found |= vars(approximate(asked.question, asked.config))
            except InputError as error:
                found |= form.problem(error)
        return dict(plain(found))

    async def _formulas(self, request: Request) -> Response:
        return JSONResponse(
            await run_in_threadpool(self.approximation, await self._question(request))
        )

    async def _ask(self, request: Request) -> Response:
        asked = await self._question(request)
        await run_in_threadpool(make_run, asked.question, asked.config)  # it checks all the input
        self._answers.ask(asked)
        return JSONResponse({})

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
