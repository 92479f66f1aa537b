"""A Ray of our own that listens on loopback and contacts nothing.

Left alone, Ray listens on the network, asks cloud metadata services where it is, and reports
usage. docs/clusters.md lists what stops each. Check that list again when Ray's version changes.
"""

import contextlib
import logging
import os
import secrets
import shutil
import signal
import site
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from ssray.cache import cache_directory
from ssray.cluster.environment import ONE_THREAD, environment

_LONGEST_TEMPORARY_PATH = 20  # Ray's sockets go below it, and a socket's path has a short limit


def quiet_settings(home: Path) -> dict[str, str]:
    """Prepare a private home for Ray's processes, and return the variables that they need."""
    (home / ".ray").mkdir(mode=0o700, parents=True, exist_ok=True)
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    token = home / ".ray" / "auth_token"
    token.touch(mode=0o600)
    token.write_text(secrets.token_hex(32))
    real_home, cache = Path.home(), cache_directory()
    # What workers would look for in the real home.
    carried = {
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(real_home / ".cache")),
        "XDG_CONFIG_HOME": os.environ.get("XDG_CONFIG_HOME", str(real_home / ".config")),
        "PYTHONUSERBASE": site.getuserbase(),
        **({"SSRAY_CACHE_DIR": str(cache)} if cache else {}),
    }
    return carried | {
        "HOME": str(home),
        "USERPROFILE": str(home),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "disabled:",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    }


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back: a Ray that is half started or half stopped leaves processes behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)
        if caught:
            signal.raise_signal(caught[0])


@contextlib.contextmanager
def quiet_ray(home: Path) -> Iterator[None]:
    """Inside this, a Ray that is started is quiet. Afterwards the process is as it was."""
    # Ray reads these two when it is imported, which the caller may have done already.
    from ray._private import ray_constants
    from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

    switches = ("ENABLE_RAY_CLUSTER", "RAY_ENABLE_UV_RUN_RUNTIME_ENV")
    before = {name: getattr(ray_constants, name) for name in switches}
    foreign = (
        "RAY_ADDRESS",
        "RAY_AUTH_TOKEN",
        "RAY_AUTH_TOKEN_PATH",
        "RAY_JOB_CONFIG_JSON_ENV_VAR",
    )
    with environment({**dict.fromkeys(foreign), **quiet_settings(home)}):
        try:
            vars(ray_constants).update(dict.fromkeys(switches, False))
            AuthenticationTokenLoader.instance().reset_cache()
            yield
        finally:
            vars(ray_constants).update(before)
            AuthenticationTokenLoader.instance().reset_cache()


@contextlib.contextmanager
def local_ray(cpus: int | None) -> Iterator[None]:
    short = len(tempfile.gettempdir()) <= _LONGEST_TEMPORARY_PATH or not os.access("/tmp", os.W_OK)
    folder = Path(tempfile.mkdtemp(prefix="ssray", dir=None if short else "/tmp"))
    workers = {**ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with contextlib.ExitStack() as stack:
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        stack.enter_context(quiet_ray(folder / "home"))
        import ray

        try:
            with _uninterrupted(), environment(workers):
                ray.init(
                    address="local",
                    num_cpus=cpus,
                    num_gpus=0,
                    include_dashboard=False,
                    log_to_driver=False,
                    logging_level=logging.ERROR,
                    _temp_dir=str(folder),
                )
            yield
        finally:
            with _uninterrupted():
                ray.shutdown()
