"""Who may speak to the page. Other users share this machine, and other sites share the browser."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LARGEST, LARGEST_FILE = 200_000, 200_000_000  # bytes
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors "
    "'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guards:
    """The token is in every address. A cookie would go to every other port of this machine."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}")

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        headers, host = request.headers, request.headers.get("host")
        if host not in self._hosts:
            return 403, f"This page answers only at {self._hosts[0]}."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "This page takes no request from another site."
        if not secrets.compare_digest(request.query_params.get("token", "").encode(), self._token):
            return 403, "Open the whole address that ssray app printed, with its token."
        if "transfer-encoding" in headers:
            return 411, "A request must state its length."
        most = LARGEST_FILE if request.url.path == "/file" else _LARGEST
        if int(headers.get("content-length", 0)) > most:
            return 413, f"That is more than the page's limit of {most / 1e6:g} MB."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._app
        if refusal := self._refusal(Request(scope)):
            app = PlainTextResponse(refusal[1], refusal[0], {"Connection": "close"})
        await app(scope, receive, with_headers)
