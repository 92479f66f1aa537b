"""A run folder: claimed by one run, and never overwritten by another."""

import contextlib
import errno
import os
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ssray.base.errors import InputError, RunError
from ssray.base.records import plain
from ssray.results import files
from ssray.results.checkpoint import Checkpoint, begun_by, discard
from ssray.results.stored import CHECKPOINT, CONFIG, REPORT, RESULT, Stored, read_record

_OURS = (RESULT, CONFIG, REPORT, CHECKPOINT, "replicates.csv", "summary.csv", "coefficients.csv")
_LOCK = ".lock"
Contents = dict[str, Iterable[bytes]]  # by file


class RunFolder:
    """`former` is the fingerprint that 0.1.0 gave the same command, which may now be another's."""

    def __init__(
        self,
        path: Path,
        command: str,
        config: Mapping[str, Any],
        fingerprint: str,
        former: str | None = None,
    ) -> None:
        self.path, self._fingerprint, self._former = path, fingerprint, former
        self._inherited = False
        self._command, self._config = command, config
        self._lock: Any = None

    @property
    def _config_text(self) -> str:
        how = "config.yaml" if self._command == "study" else "--config config.yaml"
        how = "all" if "studies" in self._config else how
        return (
            f"# Run again with: ssray {self._command} {how}\n"
            f"# fingerprint: {self._fingerprint}\n{files.yaml_text(plain(self._config))}"
        )

    def claim(self) -> "RunFolder":
        from filelock import FileLock, Timeout

        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._refuse_another_run()
            lock = FileLock(self.path / _LOCK, timeout=0, thread_local=False)
            lock.acquire()
            self._lock = lock
            self._refuse_another_run()  # one may have started and ended since the first look
            unfinished = not (self.path / RESULT).exists()
            if not (self.path / CONFIG).exists() or (self._inherited and unfinished):
                files.write_text(self.path / CONFIG, self._config_text)
        except Timeout:
            raise InputError(
                f"output={self.path} is in use by a run that is still going. Wait for it, or "
                "choose another folder.",
                key="output",
            ) from None
        except OSError as error:
            self.release()
            raise InputError(
                f"output={self.path} cannot be written: {error.strerror}. Choose another folder.",
                key="output",
            ) from error
        except InputError:
            self.release()
            raise
        return self

    def _owners(self) -> set[str | None]:
        """The fingerprints that the folder's files carry."""
        owners: set[str | None] = set()
        if (self.path / CONFIG).exists():
            text = (self.path / CONFIG).read_text(encoding="utf-8", errors="replace")
            found = re.search(r"^# fingerprint: (\w+)", text, re.MULTILINE)
            owners.add(found and found[1])
        with contextlib.suppress(InputError):
            owners.add(read_record(self.path).get("fingerprint"))
        if not owners and any((self.path / name).exists() for name in _OURS):
            owners.add(None)
        return owners

    def _left_by_0_1(self) -> bool:
        if (self.path / RESULT).exists():
            return _version(self.path) == "0.1.0"
        versions = {_version(result.parent) for result in self.path.glob(f"*/{RESULT}")}
        return versions | set(map(begun_by, self.path.glob(f"**/{CHECKPOINT}"))) <= {"0.1.0"}

    def _refuse_another_run(self) -> None:
        others = self._owners() - {self._fingerprint}
        self._inherited = bool(self._former) and others == {self._former} and self._left_by_0_1()
        if others and not self._inherited:
            raise InputError(
                f"output={self.path} holds a run with different settings or data, and will not be "
                "overwritten. Choose another folder, or repeat the same command to resume that "
                "run.",
                key="output",
            )

    def release(self) -> None:
        if self._lock is None:
            return
        self._lock.release()
        self._lock = None
        with contextlib.suppress(OSError):
            discard(self.path / _LOCK)  # Windows cannot delete it while it is held
            # A run that did no work should not stand in the way of a corrected one.
            if os.listdir(self.path) == [CONFIG]:
                discard(self.path / CONFIG)
                self.path.rmdir()

    def __enter__(self) -> "RunFolder":
        return self.claim()

    def __exit__(self, *details: object) -> None:
        self.release()

    def finished(self) -> dict[str, Any] | None:
        try:
            record = read_record(self.path)
        except InputError:
            return None
        discard(self.path / CHECKPOINT)
        return record

    def checkpoint(self, warn: Callable[[str], None]) -> Checkpoint:
        return Checkpoint(self.path / CHECKPOINT, self._fingerprint, warn)

    def save(self, result: Stored, ready: Contents | None = None) -> None:
        """`ready` holds its files, where another process has made them."""
        try:
            if self._inherited:
                files.write_text(self.path / CONFIG, self._config_text)
            discard(self.path / REPORT)  # of a result that this one replaces
            for name, chunks in (ready or contents(result)).items():
                files.write(self.path / name, chunks)
        except OSError as error:
            raise UnsavedResult(
                f"The result could not be saved in {self.path}: {error.strerror}. {_remedy(error)} "
                "and repeat the command: it resumes from what was kept.",
                result,
            ) from error
        discard(self.path / CHECKPOINT)
        result.folder = self.path


def contents(result: Stored) -> Contents:
    """result.json goes last, so a folder that has it is whole."""
    record, found = result.to_dict(), Contents()
    if result.table:
        found["replicates.csv"] = files.csv_chunks(result.table)
    if terms := record.get("coefficients"):
        columns = {"term": list(terms), "coefficient": list(terms.values())}
        found["coefficients.csv"] = files.csv_chunks(columns)
    if rows := record.get("summary"):
        found["summary.csv"] = files.csv_chunks(
            {key: [row[key] for row in rows] for key in rows[0]}
        )
    return found | {RESULT: [files.encoded(files.json_text(record))]}


def _version(folder: Path) -> str | None:
    try:
        return str(read_record(folder)["versions"]["ssray"])
    except (InputError, KeyError):
        return None


def _remedy(error: OSError) -> str:
    if not isinstance(error, PermissionError):
        return (
            "Make room there" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Put that right"
        )
    name = Path(error.filename2 or error.filename or "a file").name
    return f"Close {name} if it is open in another program, such as Excel, or allow writing there,"


class UnsavedResult(RunError):
    """It carries the result, so that the answer is not lost with the files."""

    def __init__(self, message: str, result: Stored) -> None:
        super().__init__(message)
        self.result = result
