"""The viewer's HTTP server. It answers only this computer, and only the page that it served."""

import io
import json
import secrets
import socketserver
import sys
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import PurePosixPath
from queue import Empty, SimpleQueue
from typing import Any
from urllib.parse import unquote, urlsplit

from o2pdb.errors import O2pdbError
from o2pdb.viewer import uploads
from o2pdb.viewer.api import Api, Starter, in_background
from o2pdb.viewer.running import accident
from o2pdb.viewer.tables import Answer
from o2pdb.workspace.folder import Folder

_HOST = "127.0.0.1"
_MOST_BODY_BYTES = 1 << 20
_UPLOAD = "upload/"
# Windows' registry may call a script plain text, which browsers refuse to run.
_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # there it would let two programs share a port
    request_queue_size = 64

    def __init__(self, folder: Folder, port: int = 0, start: Starter = in_background) -> None:
        self.api, self.token = Api(folder, start), secrets.token_urlsafe(24)
        self.static = dict(_files_in(files("o2pdb.viewer") / "static"))
        try:
            super().__init__((_HOST, port), _Handler)
        except (OSError, OverflowError) as error:
            raise O2pdbError(f"The port {port} cannot be used ({error}). Try another.") from error

    def server_bind(self) -> None:
        """Skip the look-up of this computer's name, which can take long when offline."""
        socketserver.TCPServer.server_bind(self)
        self.server_port = self.server_address[1]

    def handle_error(self, request: Any, client_address: Any) -> None:
        """Browsers drop connections that they opened ahead of need, on Windows with an error."""
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)

    @property
    def url(self) -> str:
        return f"http://{_HOST}:{self.server_port}/{self.token}/"


def serve(folder: Folder, port: int, browser: bool) -> None:
    # Runs are done on this thread, so that Ctrl+C ends them as it ends `o2pdb run`.
    runs: SimpleQueue[Callable[[], object]] = SimpleQueue()
    with Server(folder, port, runs.put) as server:
        print(server.url, flush=True)
        print("The viewer is running. Stop it with Ctrl+C.", file=sys.stderr, flush=True)
        if browser:  # some browsers do not return until they are closed
            in_background(partial(webbrowser.open, server.url))
        in_background(partial(server.serve_forever, 0.1))
        try:
            while True:
                try:
                    run = runs.get(timeout=0.2)  # on Windows, Ctrl+C does not end an endless wait
                except Empty:
                    continue
                except KeyboardInterrupt:
                    return
                run()
        finally:
            server.shutdown()


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 60

    def do_GET(self) -> None:
        if (name := self._admitted()) is None:
            return
        file = self.server.static.get(name := name or "index.html")
        if urlsplit(self.path).path.count("/") == 1:  # the page's links need the last slash
            self._send(307, "text/plain", b"", Location=f"/{self.server.token}/")
        elif file is None or (kind := _TYPES.get(PurePosixPath(name).suffix)) is None:
            self._refuse(404, "There is no such page.")
        else:
            self._send(200, kind, file.read_bytes())

    def do_POST(self) -> None:
        given = self.headers.get("Content-Length", "")
        length = int(given) if given.isdecimal() and len(given) < 19 else -1
        body = self.rfile.read(length) if 0 <= length <= _MOST_BODY_BYTES else None
        if (name := self._admitted()) is None:
            return
        try:
            answer = self._answer(name, length, body)
            reply = answer if isinstance(answer, bytes) else _as_json(answer)
        except (O2pdbError, OSError) as error:
            self._refuse(400, str(error))
        except Exception as error:  # the page must hear of it, or it would wait for ever
            self._refuse(500, accident(error))
        else:
            kind = "application/octet-stream" if isinstance(answer, bytes) else "application/json"
            self._send(200, kind, reply)

    def _answer(self, name: str, length: int, body: bytes | None) -> Answer | bytes:
        """A long body is still to be read."""
        if name.startswith(_UPLOAD) and length >= 0:
            source = self.rfile if body is None else io.BytesIO(body)
            file = unquote(name.removeprefix(_UPLOAD))
            return uploads.receive(self.server.api.folder, file, length, source)
        try:
            request = json.loads(body or b"")
        except (ValueError, RecursionError):
            request = None
        if not isinstance(request, dict):
            raise O2pdbError("The request must be a JSON object of at most 1 MB.")
        return self.server.api.answer(name, request)

    def _admitted(self) -> str | None:
        """The path after the token, or None if the request was refused."""
        port = "" if self.server.server_port == 80 else f":{self.server.server_port}"
        host = self.headers.get("Host")
        token, _, name = urlsplit(self.path).path.removeprefix("/").partition("/")
        if (
            host in (f"{_HOST}{port}", f"localhost{port}")
            and self.headers.get("Origin") in (None, f"http://{host}")
            and secrets.compare_digest(token.encode(), self.server.token.encode())
        ):
            return name
        self._refuse(403, "Open the whole address that o2pdb view printed.")
        return None

    def _refuse(self, status: int, message: str) -> None:
        self._send(status, "application/json", _as_json({"error": message}))

    def _send(self, status: int, kind: str, body: bytes, **more: str) -> None:
        with suppress(ConnectionError):  # the page was closed
            self.send_response(status)
            own = {"Content-Type": kind, "Content-Length": str(len(body))}
            for name, value in (own | _HEADERS | more).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        """Requests hold the token, and are of no interest."""


def _files_in(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, Traversable]]:
    for each in folder.iterdir():
        if each.is_dir():
            yield from _files_in(each, f"{prefix}{each.name}/")
        else:
            yield prefix + each.name, each


def _as_json(answer: object) -> bytes:
    return json.dumps(answer, default=str, allow_nan=False, separators=(",", ":")).encode()
