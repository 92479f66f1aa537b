"""Joining a cluster that someone else runs. Its settings are left as they are."""

import contextlib
import logging
import os
import re
import subprocess
import sys
from collections.abc import Iterator

from ssray.base.errors import InputError
from ssray.cluster.taming import hooks_kept, import_ray, tamed
from ssray.cluster.versions import require_same
from ssray.results.location import in_ray_job

_PATIENCE_SECONDS = 8
_REFUSED = 3
# Ray retries a dead address for minutes and cannot be stopped, so a child process asks first.
# It prints the cluster's versions. Where Ray's private names have moved, an open port has to do.
_PROBE = f"""
import os, socket, sys
host, _, port = sys.argv[1].rpartition(":")
socket.create_connection((host.strip("[]"), int(port)), timeout=5).close()
try:
    from ray._raylet import GcsClient
    try:
        from ray._private.authentication import authentication_token_setup as tokens
        tokens.ensure_token_if_auth_enabled(create_token_if_missing=False)
    except ImportError:
        pass
    found = GcsClient(address=sys.argv[1]).internal_kv_get(b"CLUSTER_METADATA", b"cluster", 5)
    os.write(1, found or b"")
except (ImportError, AttributeError, TypeError):
    pass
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
        done = subprocess.run(command, capture_output=True, timeout=_PATIENCE_SECONDS)
        status, said = done.returncode, done.stdout.decode(errors="replace")
    except subprocess.TimeoutExpired:
        status, said = 1, ""
    if status == _REFUSED:
        raise InputError(_token_message(address))
    if status != 0:
        raise InputError(
            f"No Ray cluster answers at {address}. Give cluster.address or RAY_ADDRESS as the head "
            "node's host:port (usually port 6379), or use cluster=local.",
            key="cluster.address",
        )
    there = dict(re.findall(r'"(ray|python)_version": "([^"]+)"', said))
    if len(there) == 2:
        require_same(address, there["ray"], there["python"])


def _last_started() -> str | None:
    from ray._private import utils

    return utils.read_ray_address() if hasattr(utils, "read_ray_address") else None


@contextlib.contextmanager
def attached_ray(address: str | None) -> Iterator[None]:
    address = address or os.environ.get("RAY_ADDRESS", "").strip() or "auto"
    if "://" in address:
        raise InputError(
            f"The cluster address {address} is for `ray job submit` or Ray Client. Submit a job, "
            "as docs/clusters.md shows, or on a node of the cluster give the head's host:port."
        )
    import_ray()
    import ray

    if not in_ray_job() and (known := _last_started() if address == "auto" else address):
        _probe(known)
    refused = getattr(ray.exceptions, "AuthenticationError", ())  # older versions have no tokens
    with tamed(), contextlib.ExitStack() as stack:
        stack.callback(ray.shutdown)
        try:
            with hooks_kept():
                ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
        except refused as error:
            raise InputError(_token_message(address)) from error
        except (ConnectionError, RuntimeError, ValueError) as error:
            lines = str(error).strip().splitlines()
            # Ray gives the two sets of versions on later lines.
            cause = " ".join(str(error).split()) if "mismatch" in lines[0] else lines[0]
            raise InputError(
                f"Cannot join a Ray cluster at cluster.address={address}: {cause}",
                key="cluster.address",
            ) from error
        yield
