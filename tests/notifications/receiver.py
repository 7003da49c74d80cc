"""A webhook on loopback."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.got.append((self.path, message))
        if self.path.startswith("/hang"):
            self.server.released.wait(60)
        fails = self.path.startswith("/flaky") and len(self.server.got) <= 2
        self.send_response(500 if fails else 200)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def receiver():
    """`got` holds each path and message. The paths /hang and /flaky do as they say."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Hook) as server:
        server.got, server.released = [], threading.Event()
        server.url = f"json://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield server
        finally:
            server.released.set()
            server.shutdown()
