"""Loopback ports that no other test takes, in this process or in another."""

import atexit
import random
import socket
from collections import deque

from restroll_cli.ports import is_free

HOST = "127.0.0.1"
# Below the ranges from which systems serve port 0 and outgoing connections, so that a port stays
# free while its server is stopped.
PORTS = range(20000, 32000)
MOST_CLAIMS = 100  # each holds a file descriptor, and macOS allows 256

_claims: deque[socket.socket] = deque()


def reserve_port() -> int:
    """A free TCP port. Holding the UDP port of the same number tells other workers to keep off."""
    for port in random.SystemRandom().sample(PORTS, 200):  # tests may seed the shared generator
        claim = socket.socket(type=socket.SOCK_DGRAM)
        try:
            claim.bind((HOST, port))
        except OSError:
            claim.close()
            continue
        _claims.append(claim)
        _release(keep=MOST_CLAIMS)
        if is_free(HOST, port):
            return port
    raise RuntimeError(f"found no free port in {PORTS}")


@atexit.register
def _release(keep: int = 0) -> None:
    while len(_claims) > keep:
        _claims.popleft().close()
