"""Starting the page and its Ray, and stopping both."""

import contextlib
import html
import secrets
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path

import uvicorn

from ssray.api.functions import evaluate, session
from ssray.app.answers import Answers
from ssray.app.earlier import earlier_answers
from ssray.app.guards import Guards
from ssray.app.routes import Page
from ssray.base import interrupts
from ssray.base.errors import InputError
from ssray.cluster.connect import Cluster


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(
            f"port={port} cannot be used ({error.strerror}). Leave it out to get a free one.",
            key="port",
        ) from error


def _open_browser(address: str, stack: contextlib.ExitStack) -> None:
    """By way of a private file, since other users can read a command's arguments."""
    folder = tempfile.TemporaryDirectory(prefix="ssray", ignore_cleanup_errors=True)
    page = Path(stack.enter_context(folder), "open.html")
    stack.enter_context(interrupts.last_act(folder.cleanup))
    page.write_text(f'<meta http-equiv="refresh" content="0;url={html.escape(address)}">')
    threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()


def serve(port: int, browser: bool, cluster: Cluster) -> None:
    """Until an interrupt."""
    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(_listener(port))
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        answers = Answers(earlier_answers())
        guarded = Guards(Page(answers, token).application(), token, port)
        server = uvicorn.Server(
            uvicorn.Config(
                guarded,
                log_level="error",
                access_log=False,
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
            )
        )
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        stack.callback(thread.join, 1.0)
        stack.callback(vars(server).update, should_exit=True, force_exit=True)
        print(address := f"http://127.0.0.1:{port}/?token={token}", flush=True)
        print("The planning page is at that address until you press Ctrl-C.", file=sys.stderr)
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        if browser:
            _open_browser(address, stack)
        stack.enter_context(session(vars(cluster)))
        evaluate("paper", n=200, replicates=8, cluster=vars(cluster))  # while the form is filled in
        answers.work(cluster)
