"""A TCP relay that can fall silent without closing, as a pulled cable does."""

import select
import socket
import threading
from contextlib import suppress

from tests.support.ports import HOST, reserve_port


class Relay:
    def __init__(self, target_port):
        self.port = reserve_port()
        self.url = f"mqtt://{HOST}:{self.port}"
        self._target = (HOST, target_port)
        self._listener = socket.create_server((HOST, self.port))
        self._peers, self._forgotten = {}, []
        self._cut, self._stop = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def forget_connections(self):
        """Those that are open stay open, and carry nothing more. New ones work."""
        self._cut.set()

    def close(self):
        self._stop.set()
        self._thread.join()
        for each in (self._listener, *self._peers, *self._forgotten):
            each.close()

    def _run(self):
        peers = self._peers
        while not self._stop.is_set():
            if self._cut.is_set():
                self._forgotten.extend(peers)
                peers.clear()
                self._cut.clear()
            for ready in select.select([self._listener, *peers], [], [], 0.02)[0]:
                if ready is self._listener:
                    near, far = ready.accept()[0], socket.create_connection(self._target)
                    peers[near], peers[far] = far, near
                elif ready in peers and not self._pass_on(ready):
                    other = peers.pop(ready)
                    peers.pop(other).close()
                    other.close()

    def _pass_on(self, source):
        with suppress(OSError):
            data = source.recv(65536)
            self._peers[source].sendall(data)
            return bool(data)
        return False
