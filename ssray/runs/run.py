"""What every command's run has in common."""

import hashlib
import json
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from ssray.api.result import Result, Table
from ssray.results.plain import FORMAT, plain, versions
from ssray.runs.settings import Config
from ssray.runs.steps import Steps


class Caution(str):
    """A warning that belongs beside the answer and in the protocol's paragraph."""


class Run(ABC):
    """Making one checks all of its input. Nothing is simulated until its steps are taken."""

    command: ClassVar[str]

    def __init__(self, config: Config) -> None:
        self.config: dict[str, Any] = {}  # complete and plain: it reruns the run
        self.warnings: list[str] = []
        self.facts: dict[str, Any] = {}  # result fields that are known from the start
        self.data_digest = ""

    @property
    def simulates(self) -> bool:
        return True

    @abstractmethod
    def steps(self) -> Steps[Result]: ...

    @property
    def fingerprint(self) -> str:
        """The same for runs that give the same result. Data count by content, not by path."""
        settings = {key: value for key, value in self.config.items() if key != "data"}
        text = json.dumps([self.command, plain(settings), self.data_digest], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    def result(
        self, fields: dict[str, Any], warnings: list[str], table: Table | None = None
    ) -> Result:
        warnings = list(dict.fromkeys(self.warnings + warnings))
        record = {
            "format": FORMAT,
            "command": self.command,
            "versions": versions(),
            "config": self.config,
            "fingerprint": self.fingerprint,
            "status": "done",
            **self.facts,
            **fields,
            "cautions": [str(note) for note in warnings if isinstance(note, Caution)],
            "warnings": list(map(str, warnings)),
        }
        return Result(plain(record), table)
