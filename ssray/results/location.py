"""Where a run's folder goes."""

import itertools
import os
from datetime import datetime
from pathlib import Path

from ssray.base.errors import InputError


def in_ray_job() -> bool:
    return "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ


def _root() -> Path:
    """What a relative path starts from. Ray deletes a job's working directory, so never that."""
    if chosen := os.environ.get("SSRAY_RESULTS"):
        return Path(chosen).expanduser()
    return Path.home() / "ssray-results" if in_ray_job() else Path()


def resolve(output: str | os.PathLike[str]) -> Path:
    return _root() / Path(output).expanduser()


def new_folder(name: str) -> Path:
    """Made at once, so that two runs which start together get different ones."""
    parent, stem = _root() / "outputs", f"{datetime.now():%Y-%m-%d_%H-%M-%S}_{name}"
    try:
        parent.mkdir(parents=True, exist_ok=True)
        for attempt in itertools.count(1):
            folder = parent / (stem if attempt == 1 else f"{stem}_{attempt}")
            try:
                folder.mkdir()
                break
            except FileExistsError:
                continue
    except OSError as error:
        raise InputError(
            f"Cannot make a run folder under {parent}: {error.strerror}. Choose one with "
            "output=DIR."
        ) from error
    return folder
