"""Joining a cluster that someone else runs. Its settings are left as they are."""

import contextlib
import logging
import os
import subprocess
import sys
from collections.abc import Iterator

from ssray.base.errors import InputError
from ssray.cluster.taming import tamed
from ssray.results.location import in_ray_job

_PATIENCE_SECONDS = 8
_REFUSED = 3
# Ray retries a dead address for minutes and cannot be stopped, so a child process asks first.
_PROBE = f"""
import os, socket, sys
host, _, port = sys.argv[1].rpartition(":")
socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()
from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled
from ray._raylet import GcsClient
try:
    ensure_token_if_auth_enabled(create_token_if_missing=False)
    GcsClient(address=sys.argv[1]).internal_kv_get(b"ssray", None, timeout=5)
except Exception as error:
    words = f"{{type(error).__name__}} {{error}}".lower()
    os._exit({_REFUSED} if "auth" in words or "token" in words else 1)
os._exit(0)
"""


def _token_message(address: str) -> str:
    return (
        f"This machine has no token that the Ray cluster at {address} accepts. Put the cluster's "
        "token in RAY_AUTH_TOKEN or in ~/.ray/auth_token."
    )


def _probe(address: str) -> None:
    try:
        command = [sys.executable, "-c", _PROBE, address]
        status = subprocess.run(command, capture_output=True, timeout=_PATIENCE_SECONDS).returncode
    except subprocess.TimeoutExpired:
        status = 1
    if status == _REFUSED:
        raise InputError(_token_message(address))
    if status != 0:
        raise InputError(
            f"No Ray cluster answers at {address}. Give cluster.address or RAY_ADDRESS as the head "
            "node's host:port (usually port 6379), or use cluster=local."
        )


def _last_started() -> str | None:
    from ray._private.utils import read_ray_address

    return read_ray_address()


@contextlib.contextmanager
def attached_ray(address: str | None) -> Iterator[None]:
    address = address or os.environ.get("RAY_ADDRESS", "").strip() or "auto"
    if "://" in address:
        raise InputError(
            f"The cluster address {address} is for `ray job submit` or Ray Client. Submit a job, "
            "as docs/clusters.md shows, or on a node of the cluster give the head's host:port."
        )
    if not in_ray_job() and (known := _last_started() if address == "auto" else address):
        _probe(known)
    import ray
    from ray.exceptions import AuthenticationError

    with tamed(), contextlib.ExitStack() as stack:
        stack.callback(ray.shutdown)
        try:
            ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
        except AuthenticationError as error:
            raise InputError(_token_message(address)) from error
        except (ConnectionError, RuntimeError, ValueError) as error:
            raise InputError(
                f"Cannot join a Ray cluster at cluster.address={address}: "
                f"{str(error).strip().splitlines()[0]}"
            ) from error
        yield
