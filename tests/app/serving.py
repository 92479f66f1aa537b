"""A planning page that a test starts, and plain requests to it."""

import contextlib
import http.client
import json
import subprocess
from types import SimpleNamespace
from urllib.parse import urlparse

import psutil

from tests.helpers import SSRAY

SMALL = {"scenario.prevalence": "0.3", "scenario.c_statistic": "0.8"}
SIZE = SMALL | {"scenario.predictors": "5", "precision": "0.1"}
ENDLESS = SIZE | {"precision": "0.001", "twin": "false"}


@contextlib.contextmanager
def served(folder, *settings):
    line = [*SSRAY, "app", "open=false", *settings]
    with psutil.Popen(line, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().strip()
            parts = urlparse(url)
            yield SimpleNamespace(
                url=url, port=parts.port, token=parts.query, folder=folder, process=process
            )
        finally:
            with contextlib.suppress(psutil.Error):
                process.terminate()


def request(server, method, path, body=None, token=True, **headers):
    with contextlib.closing(
        http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
    ) as link:
        body = json.dumps(body) if isinstance(body, dict) else body
        link.request(
            method,
            path + f"?{server.token}" * token,
            body,
            {k.replace("_", "-"): v for k, v in headers.items()},
        )
        response = link.getresponse()
        return response.status, response.read().decode()


def answers(server):
    return json.loads(request(server, "GET", "/answers")[1])
