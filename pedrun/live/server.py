"""The live page's server: loopback only, behind a random token, and with no access to files."""

import hmac
import json
import math
import queue
import secrets
import socketserver
import sys
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from pedrun.errors import InputError
from pedrun.live.exchange import Exchange
from pedrun.pages.markup import asset, page

_HOST = "127.0.0.1"
_MOST_CONNECTIONS = 32
_LONGEST_COMMAND = 2000  # bytes
_FASTEST = 1000  # times real speed
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; connect-src 'self'; img-src data:; style-src 'unsafe-inline'; "
        "script-src 'unsafe-inline'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there, it would share a port that is in use
    request_queue_size = _MOST_CONNECTIONS

    def __init__(self, exchange: Exchange, title: str, port: int = 0) -> None:
        if not 0 <= port <= 65535:
            raise InputError(f"--port {port}: must be from 1 to 65535, or 0 for any free port")
        try:
            super().__init__((_HOST, port), _Handler)
        except OSError as error:
            raise InputError(f"--port {port}: {error.strerror}. Choose another port") from None
        self.exchange, self.page = exchange, _live_page(title).encode()
        self.token, port = secrets.token_urlsafe(24), self.server_address[1]
        self.address = f"http://{_HOST}:{port}/{self.token}/"
        self.hosts = [f"{name}:{port}".removesuffix(":80") for name in (_HOST, "localhost")]
        self._connections = threading.Semaphore(_MOST_CONNECTIONS)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._connections.acquire(blocking=False)

    def process_request_thread(self, request: Any, client_address: Any) -> None:
        try:
            super().process_request_thread(request, client_address)
        finally:
            self._connections.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a page may be closed at any moment
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    timeout = 10  # s; then a connection that neither sends nor reads is dropped
    disable_nagle_algorithm = True

    def parse_request(self) -> bool:
        """Every request passes here, whatever its method. `path` loses the token."""
        if not super().parse_request():
            return False
        token, slash, self.path = self.path.removeprefix("/").partition("/")
        host = self.headers.get("Host")
        if (
            host in self.server.hosts
            and self.headers.get("Origin") in (None, f"http://{host}")
            and hmac.compare_digest((token + slash).encode(), f"{self.server.token}/".encode())
        ):
            return True
        self._refuse(HTTPStatus.FORBIDDEN, "Use the whole address that `pedrun watch` printed.")
        return False

    def do_GET(self) -> None:
        name, _, after = self.path.partition("?after=")
        if name == "":
            self._send(self.server.page, "text/html")
        elif name == "scene":
            self._send(self.server.exchange.scene)
        elif name == "frame":
            self._send(self.server.exchange.frame_after(_whole(after)))
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")

    def do_POST(self) -> None:
        length = _whole(self.headers.get("Content-Length", ""))
        if self.path != "command":
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")
        elif not 0 < length <= _LONGEST_COMMAND or not (sent := _command(self.rfile.read(length))):
            self._refuse(HTTPStatus.BAD_REQUEST, "That is not a command.")
        else:
            try:
                self.server.exchange.commands.put_nowait(sent)
            except queue.Full:
                self._refuse(HTTPStatus.TOO_MANY_REQUESTS, "Earlier commands are still waiting.")
            else:
                self._send(b"null")

    def _refuse(self, status: HTTPStatus, why: str) -> None:
        self._send(why.encode(), "text/plain", status)

    def _send(
        self, body: bytes, kind: str = "application/json", status: HTTPStatus = HTTPStatus.OK
    ) -> None:
        self.send_response(status)
        own = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        if status != HTTPStatus.OK:  # The request's body may not have been read.
            own["Connection"] = "close"
        for name, value in (_HEADERS | own).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged: there are many, and each holds the token."""


def _whole(text: str) -> int:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 18 else -1


def _command(body: bytes) -> dict[str, Any] | None:
    try:
        sent: Any = json.loads(body)
    except (ValueError, RecursionError):
        return None
    match sent:
        case {"do": "play" | "pause" | "step" | "restart" | "reset"}:
            return dict(sent)
        case {"do": "pace", "value": int(value) | float(value)} if 0 < value <= _FASTEST:
            return dict(sent)
        case {"do": "set", "key": str(), "value": int(value) | float(value)}:
            return dict(sent) if abs(value) < math.inf else None
    return None


def _live_page(title: str) -> str:
    shared = [asset("pedrun.replays", f"replay_{part}.js") for part in ("view", "stage")]
    own = [asset(__package__, f"watch_{part}.js") for part in ("clip", "panel", "controls")]
    return page(
        __package__,
        "watch",
        title,
        replay_style=asset("pedrun.replays", "replay.css"),
        controls=asset("pedrun.replays", "controls.html"),
        script="".join(shared + own),
    )
