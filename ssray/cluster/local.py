"""A Ray of our own that listens on loopback and contacts nothing.

Left alone, Ray listens on the network, asks cloud metadata services where it is, and reports
usage. docs/clusters.md lists what stops each. Check that list again when Ray's version changes.
"""

import contextlib
import logging
import os
import secrets
import shutil
import site
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ssray.base import interrupts
from ssray.base.errors import RunError
from ssray.cluster import versions
from ssray.cluster.environment import ONE_THREAD, environment
from ssray.cluster.keeper import on_its_own_thread
from ssray.cluster.taming import hooks_kept, import_ray, replaced, tamed

_LONGEST_TEMPORARY_PATH = 20  # Ray's sockets go below it, and a socket's path has a short limit
# The autoscaler, the dashboard and the relay of logs, which would take half of the start.
_NEEDLESS_SERVICES = ("start_monitor", "start_api_server", "start_log_monitor")
_REAPER = "import os, signal, sys; sys.stdin.read(); os.killpg(0, signal.SIGKILL)"


def quiet_settings(home: Path) -> dict[str, str]:
    """Prepare a private home for Ray's processes, and return the variables that go with it."""
    (home / ".ray").mkdir(mode=0o700, parents=True, exist_ok=True)
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    token = home / ".ray" / "auth_token"
    token.touch(mode=0o600)
    token.write_text(secrets.token_hex(32))
    return {
        "RAY_AUTH_TOKEN_PATH": str(token),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "disabled:",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    }


@contextlib.contextmanager
def quiet_ray(home: Path, extra: Mapping[str, str] | None = None) -> Iterator[list[Any]]:
    """Inside this, a Ray that is started is quiet. It gives the processes as they start.

    The private home is for Ray's own services. This process, and the workers that run the user's
    code, keep the real one.
    """
    from ray._private import ray_constants, services
    from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

    start, started = services.start_ray_process, []
    private = {"HOME": str(home), "USERPROFILE": str(home), "PYTHONUSERBASE": site.getuserbase()}

    def start_privately(command: Any, process_type: str, *rest: Any, **options: Any) -> Any:
        parent_of_workers = process_type == ray_constants.PROCESS_TYPE_RAYLET
        changes = {**(extra or {}), **({} if parent_of_workers else private)}
        options["env_updates"] = changes | (options.get("env_updates") or {})
        information = start(command, process_type, *rest, **options)
        started.append(information.process)
        return information

    foreign = ("RAY_ADDRESS", "RAY_AUTH_TOKEN", "RAY_JOB_CONFIG_JSON_ENV_VAR")
    with (
        environment({**dict.fromkeys(foreign), **quiet_settings(home)}),
        # Ray read these two when it was imported.
        replaced(ray_constants, ENABLE_RAY_CLUSTER=False, RAY_ENABLE_UV_RUN_RUNTIME_ENV=False),
        replaced(services, start_ray_process=start_privately),
    ):
        AuthenticationTokenLoader.instance().reset_cache()
        try:
            yield started
        finally:
            AuthenticationTokenLoader.instance().reset_cache()


def usable_cpus() -> int:
    """Ray counts a container's share, but neither the affinity mask nor Slurm's allocation."""
    from ray._private.utils import get_num_cpus

    counts = [int(get_num_cpus(override_docker_cpu_warning=True))]
    if hasattr(os, "sched_getaffinity"):
        counts.append(len(os.sched_getaffinity(0)))
    if (allotted := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdigit():
        counts.append(int(allotted))
    return max(min(counts), 1)


@contextlib.contextmanager
def _out_of_reach_of_signals(started: list[Any]) -> Iterator[None]:
    """One sent to the whole group or job would end Ray first, and the driver then hangs or exits.

    Ray's processes form a group of their own. Where the system cannot end them with the driver, as
    on macOS, the first is a reaper, which ends that group when the driver is gone.
    """
    from ray._private import ray_constants, services

    if sys.platform == "win32":
        yield
        return
    popen = services.ConsolePopen

    def start(*arguments: Any, **options: Any) -> Any:
        with interrupts.blocked_in_children():
            return popen(*arguments, **options, process_group=started[0].pid if started else 0)

    def start_reaper(fate_share: bool) -> Any:
        """Ray's own would take the driver out of its terminal's group, and Ctrl-C with it."""
        return services.start_ray_process(
            [sys.executable, "-c", _REAPER],
            ray_constants.PROCESS_TYPE_REAPER,
            pipe_stdin=True,
            fate_share=fate_share,
        )

    with replaced(services, ConsolePopen=start, start_reaper=start_reaper):
        yield


@dataclass
class LocalRay:
    folder: Path
    processes: list[Any] = field(default_factory=list)
    failed: bool = False

    @property
    def logs(self) -> Path | None:
        return next(self.folder.glob("session_2*/logs"), None)

    def keep_logs(self) -> str:
        """A sentence that says where they are."""
        self.failed = True
        return f" Ray's logs are kept in {self.logs}." if self.logs else ""

    def kill(self) -> None:
        import psutil  # Ray brings its own

        for process in self.processes:
            with contextlib.suppress(psutil.Error):
                if process.poll() is None:
                    family = psutil.Process(process.pid).children(recursive=True)
                    process.kill()
                    for member in family:
                        with contextlib.suppress(psutil.Error):
                            member.kill()
                    process.wait()

    def tidy(self) -> None:
        shutil.rmtree(self.folder / "home" if self.failed and self.logs else self.folder, True)


running: list[LocalRay] = []  # one at most


def local_ray(cpus: int | None) -> contextlib.AbstractContextManager[None]:
    versions.require_traced()
    import_ray()
    return on_its_own_thread(_started(cpus))


@contextlib.contextmanager
def _started(cpus: int | None) -> Iterator[None]:
    import ray

    short = len(tempfile.gettempdir()) <= _LONGEST_TEMPORARY_PATH or not os.access("/tmp", os.W_OK)
    workers = {**ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    ours = LocalRay(Path(tempfile.mkdtemp(prefix="ssray", dir=None if short else "/tmp")))

    def stop() -> None:
        # Ray would wait a second for its processes to save what nobody will read.
        if (node := ray._private.worker._global_node) and not ours.failed:
            vars(node)["kill_all_processes"] = lambda **_: None
        with hooks_kept():
            ray.shutdown()
        ours.kill()
        ours.tidy()
        running.clear()

    with contextlib.ExitStack() as stack:
        running.append(ours)
        stack.enter_context(interrupts.last_act(ours.tidy))
        stack.enter_context(interrupts.last_act(ours.kill))
        stack.enter_context(tamed())
        ours.processes = stack.enter_context(quiet_ray(ours.folder / "home", workers))
        stack.callback(stop)
        skipped = dict.fromkeys(_NEEDLESS_SERVICES, lambda *_, **__: None)
        stack.enter_context(replaced(ray._private.node.Node, **skipped))
        stack.enter_context(_out_of_reach_of_signals(ours.processes))
        try:
            with hooks_kept():
                ray.init(
                    address="local",
                    num_cpus=cpus or usable_cpus(),
                    num_gpus=0,
                    include_dashboard=False,
                    log_to_driver=False,
                    logging_level=logging.ERROR,
                    _temp_dir=str(ours.folder),
                    _system_config={"preload_python_modules": ["ssray.cluster.worker_signals"]},
                )
        except Exception as error:
            cause = (str(error).strip() or repr(error)).splitlines()[0]
            raise RunError(
                f"Ray could not start ({cause}). cluster=inline runs without it." + ours.keep_logs()
            ) from error
        yield
