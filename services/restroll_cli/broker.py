"""The embedded MQTT broker: NATS with JetStream, as a child process on loopback."""

import contextlib
import logging
import socket
import sys
import time
from pathlib import Path
from typing import BinaryIO, Self

from restroll.errors import RestrollError
from restroll_cli.child import Child
from restroll_cli.nats_program import find_nats_server
from restroll_cli.ports import is_free

log = logging.getLogger(__name__)

HOST = "127.0.0.1"
START_TIMEOUT_S = 30.0
PORT_PATIENCE_S = 2.0  # the broker of a killed predecessor needs a moment to go
REPEAT_WARNING_S = 60.0
POLL_S = 0.02

# MQTT 3.1.1 with a clean session and no client id, so the probe displaces nobody.
CONNECT = b"\x10\x0c\x00\x04MQTT\x04\x02\x00\x1e\x00\x00"
ACCEPTED = b"\x20\x02\x00\x00"
DISCONNECT = b"\xe0\x00"

# Paths go on the command line instead: there they need no quoting.
CONFIG = """\
# Written by restroll at every start; changes are lost.
server_name: restroll
host: {host}
# Nothing uses the NATS protocol, but its port cannot be closed. -1 takes any free one.
port: -1
# Room for a 2 MB payload and the headers that NATS adds.
max_payload: 4MB
logfile_size_limit: 10MB
logfile_max_num: 3
mqtt {{
  host: {host}
  port: {port}
  ack_wait: "30s"
  # Each QoS 1 subscription takes this much of its session's 65535; twice as much with '#'.
  max_ack_pending: 256
}}
"""


class EmbeddedBroker:
    """Keeps retained messages, sessions and its log in `folder`."""

    def __init__(self, folder: Path, port: int) -> None:
        self.folder = folder.absolute()
        self.port = port
        self.url = f"mqtt://{HOST}:{port}"
        self._log = self.folder / "nats.log"
        self._crash_log = self.folder / "nats-stderr.log"
        self._server: Child | None = None
        self._cleanup = contextlib.ExitStack()
        self._warned_at: dict[str, float] = {}

    def __enter__(self) -> Self:
        if not 0 < self.port < 65536:
            raise RestrollError(f"the embedded broker's port must be 1 to 65535, not {self.port}")
        with contextlib.ExitStack() as cleanup:
            try:
                self._wait_for_port()
                self.folder.mkdir(parents=True, exist_ok=True)
                self._lock(cleanup.enter_context((self.folder / "lock").open("ab")))
                server = Child(self._prepare_command(), output=self._crash_log)
                self._set_logs_aside()
            except OSError as error:
                raise RestrollError(
                    f"the embedded broker cannot use {self.folder}: {error.strerror}"
                ) from error
            self._wait_until_ready(cleanup.enter_context(server))
            self._server, self._cleanup = server, cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._server = None
        self._cleanup.close()

    def revive(self) -> None:
        """Start it again if it has died. Neither waits nor raises; clients reconnect unaided."""
        if self._server is None or self._server.running:
            return
        self._warn(f"the embedded broker died ({self._cause(self._server)}); starting it again")
        with contextlib.suppress(OSError):  # a full disk is no reason not to try
            self._set_logs_aside()
        try:
            self._server.start()
        except RestrollError as error:
            self._warn(f"the embedded broker did not start: {error}")

    def _wait_for_port(self) -> None:
        deadline = time.monotonic() + PORT_PATIENCE_S
        while not is_free(HOST, self.port):
            if time.monotonic() > deadline:
                raise RestrollError(
                    f"the embedded broker cannot listen on {HOST}:{self.port}: the port is in use "
                    "or reserved; choose another, or configure the broker that runs there"
                )
            time.sleep(POLL_S)

    def _lock(self, file: BinaryIO) -> None:
        """NATS does not lock its store, and two servers in one would corrupt it."""
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError) as error:
            raise RestrollError(f"another restroll runs its broker in {self.folder}") from error

    def _prepare_command(self) -> list[str]:
        config = self.folder / "nats.conf"
        config.write_text(CONFIG.format(host=HOST, port=self.port), encoding="utf-8")
        return [
            str(find_nats_server()),
            f"--config={config}",
            "--jetstream",
            f"--store_dir={self.folder}",
            f"--log={self._log}",
        ]

    def _set_logs_aside(self) -> None:
        """What the logs say from here on is about this start."""
        for file in (self._log, self._crash_log):
            if file.exists() and file.stat().st_size:
                file.replace(file.with_suffix(".previous.log"))

    def _wait_until_ready(self, server: Child) -> None:
        # Only its own log tells our server from one that took the port a moment before it.
        listening = f"Listening for MQTT clients on {self.url}"
        deadline = time.monotonic() + START_TIMEOUT_S
        while not (listening in _read(self._log) and _accepts_mqtt(self.port)):
            if not server.running:
                raise RestrollError(f"the embedded broker did not start: {self._cause(server)}")
            if time.monotonic() > deadline:
                raise RestrollError(
                    f"the embedded broker accepted no client in {START_TIMEOUT_S:g} s; "
                    f"see {self._log}"
                )
            time.sleep(POLL_S)

    def _cause(self, server: Child) -> str:
        _, _, fatal = _read(self._log).partition("[FTL] ")
        said = (fatal or _read(self._crash_log)).strip().partition("\n")[0]
        return f"{said or f'exit status {server.returncode}'}; logs are in {self.folder}"

    def _warn(self, message: str) -> None:
        """A broker that dies at every start must not flood the log."""
        now = time.monotonic()
        self._warned_at = {m: t for m, t in self._warned_at.items() if now - t < REPEAT_WARNING_S}
        if message not in self._warned_at:
            self._warned_at[message] = now
            log.warning("%s", message)


def _read(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _accepts_mqtt(port: int) -> bool:
    """An open port is not enough: the first CONNECT makes NATS set up its MQTT streams."""
    try:
        with socket.create_connection((HOST, port), 5) as probe, probe.makefile("rb") as answer:
            probe.sendall(CONNECT)
            if answer.read(len(ACCEPTED)) != ACCEPTED:
                return False
            probe.sendall(DISCONNECT)
    except OSError:
        return False
    return True
