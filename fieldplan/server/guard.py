"""What every request must pass: the token, the checks against other sites' pages, and the cap on size."""

import base64
import binascii
import hashlib
import hmac
from collections.abc import Iterator
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fieldplan.server.config import Config, is_loopback
from fieldplan.server.refusals import refusal

COOKIE = "fieldplan"
_PAGES = ("/", "/health", "/openapi.json")
"""These and the static files hold no data, so they can be read without the token."""


def cookie_value(token: str) -> str:
    """Browsers send a cookie to every port of a host, so it is not the token itself."""
    return hmac.new(token.encode(), b"board", hashlib.sha256).hexdigest()


class Guard:
    def __init__(self, app: ASGIApp, config: Config) -> None:
        self.app, self.config = app, config
        tiles = f" {config.tiles.source}" if config.tiles else ""
        self.headers = {
            "Content-Security-Policy": f"default-src 'self'; img-src 'self' data:{tiles}; base-uri 'none'; "
            "form-action 'none'; frame-ancestors 'none'",
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "no-store",
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in self.headers.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        fault = self._fault(Request(scope))
        body = None if fault else await self._body(receive)
        if body is None:
            return await refusal(scope["path"], *(fault or self._too_large()))(
                scope, receive, send_with_headers
            )
        waiting: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return waiting.pop() if waiting else await receive()

        return await self.app(scope, replay, send_with_headers)

    def _too_large(self) -> tuple[int, str]:
        return 413, f"the request is larger than this server's limit of {self.config.most_bytes / 1e6:g} MB"

    async def _body(self, receive: Receive) -> bytes | None:
        """None if it breaks off, or is too large. A request in chunks only shows that as it arrives."""
        body = bytearray()
        while (message := await receive())["type"] == "http.request":
            body += message.get("body", b"")
            if len(body) > self.config.most_bytes:
                break
            if not message.get("more_body"):
                return bytes(body)
        return None

    def _fault(self, request: Request) -> tuple[int, str] | None:
        headers, config, path = request.headers, self.config, request.scope["path"]
        host, origin = headers.get("host", "").lower(), headers.get("origin", "").lower()
        # A site can point its own name at this machine. With a token that gains it nothing.
        if config.token is None and not is_loopback(_host_name(host)):
            return 403, "without a token, this server only answers to localhost and the loopback addresses"
        is_page = request.method in ("GET", "HEAD") and (path in _PAGES or path.startswith("/static/"))
        is_foreign = origin.partition("://")[2] != host if origin else False
        is_foreign |= headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_page
        if is_foreign and origin not in config.origins:
            return 403, "pages of other sites may not call this server, unless --allow-origin names them"
        if config.token is not None and not is_page and not any(_proofs(request, config.token)):
            return 401, "this server needs its token, in the header Authorization: Bearer TOKEN"
        size = headers.get("content-length", "")
        return self._too_large() if size.isdecimal() and int(size) > config.most_bytes else None


def _host_name(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _proofs(request: Request, token: str) -> Iterator[bool]:
    """A client that can only be given a URL has the token as its password, or in its query."""
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        try:
            given = base64.b64decode(given).decode("latin-1").partition(":")[2]
        except (binascii.Error, ValueError):
            given = ""
    for offered, wanted in (
        (given.strip(), token),
        (request.query_params.get("token", ""), token),
        (request.cookies.get(COOKIE, ""), cookie_value(token)),
    ):
        yield hmac.compare_digest(offered.encode(errors="replace"), wanted.encode())
