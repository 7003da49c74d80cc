"""Finding a TCP port to listen on."""

import socket
import sys

from restroll.errors import RestrollError

ANSWER_TIMEOUT_S = 0.2  # a local listener answers at once; Windows takes seconds to refuse


def is_free(host: str, port: int) -> bool:
    """Whether a server could listen there now. A port in TIME_WAIT is free."""
    try:
        _try_listening(host, port)
    except (OSError, OverflowError):
        return False
    # macOS and Windows let us bind one address of a port on which another listens at 0.0.0.0.
    return sys.platform == "linux" or not _answers(host, port)


def free_port(preferred: int = 0, host: str = "127.0.0.1") -> int:
    """`preferred` if it is free, else a port that the system picks."""
    if preferred and is_free(host, preferred):
        return preferred
    try:
        return _try_listening(host, 0)
    except OSError as error:
        raise RestrollError(f"cannot listen on {host}: {error.strerror}") from error


def _try_listening(host: str, port: int) -> int:
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        if sys.platform != "win32":  # there the option would take a port from its listener
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((host, port))
        probe.listen()
        return int(probe.getsockname()[1])


def _answers(host: str, port: int) -> bool:
    host = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    try:
        with socket.create_connection((host, port), ANSWER_TIMEOUT_S):
            return True
    except OSError:
        return False
