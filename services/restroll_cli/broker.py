"""The embedded MQTT broker: NATS with JetStream, as a child process."""

import contextlib
import logging
import time
from pathlib import Path
from typing import NamedTuple, Self

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from restroll.config.services import Address
from restroll.errors import RestrollError
from restroll.locking import lock_folder
from restroll_cli.child import Child
from restroll_cli.nats_program import find_nats_server
from restroll_cli.ports import is_free

log = logging.getLogger(__name__)

LOOPBACK = "127.0.0.1"
START_TIMEOUT_S = 30.0
PORT_PATIENCE_S = 2.0  # the broker of a killed predecessor needs a moment to go
REPEAT_WARNING_S = 60.0
POLL_S = 0.02

# Paths go on the command line instead: there they need no quoting.
CONFIG = """\
# Written by restroll at every start; changes are lost.
server_name: restroll
host: 127.0.0.1
# Nothing uses the NATS protocol, but its port cannot be closed. -1 takes any free one.
port: -1
# Room for a 2 MB payload and the headers that NATS adds.
max_payload: 4MB
logfile_size_limit: 10MB
logfile_max_num: 3
mqtt {{
  host: "{host}"
  port: {port}
  # After a monitor's crash, what it had not acknowledged comes again this much later.
  ack_wait: "5s"
  # Each QoS 1 subscription takes this much of its session's 65535; twice as much with '#'.
  max_ack_pending: 256
}}
"""


class Login(NamedTuple):
    username: str
    password: str


def local_address(host: str, port: int) -> Address:
    """Where this machine reaches a server that listens on `host`."""
    return Address({"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host), port)


class EmbeddedBroker:
    """Keeps retained messages, sessions and its log in `folder`."""

    def __init__(
        self, folder: Path, port: int, host: str = LOOPBACK, login: Login | None = None
    ) -> None:
        self.folder = folder.absolute()
        self.port, self._host, self._login = port, host, login
        self._address = local_address(host, port)
        self.url = f"mqtt://{self._address}"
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
                # NATS does not lock its store, and two servers in one would corrupt it.
                taken = f"another restroll runs its broker in {self.folder}"
                cleanup.enter_context(lock_folder(self.folder, taken))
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
        while not is_free(self._host, self.port):
            if time.monotonic() > deadline:
                raise RestrollError(
                    f"the embedded broker cannot listen on {Address(self._host, self.port)}: "
                    "the port is in use or reserved; choose another, or configure the broker "
                    "that runs there"
                )
            time.sleep(POLL_S)

    def _prepare_command(self) -> list[str]:
        config = self.folder / "nats.conf"
        text = CONFIG.format(host=self._host, port=self.port)
        if self._login:
            user, password = map(_quoted, self._login)
            text += f"authorization {{ user: {user}, password: {password} }}\n"
        config.unlink(missing_ok=True)
        config.touch(0o600)
        config.write_text(text, encoding="utf-8")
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
        listening = "Listening for MQTT clients on"
        deadline = time.monotonic() + START_TIMEOUT_S
        while not (listening in _read(self._log) and _accepts_mqtt(self._address, self._login)):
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


def _quoted(text: str) -> str:
    """Every byte escaped, so that no password can change the meaning of the file."""
    return '"' + "".join(f"\\x{byte:02x}" for byte in text.encode()) + '"'


def _accepts_mqtt(address: Address, login: Login | None) -> bool:
    """An open port is not enough: the first CONNECT makes NATS set up its MQTT streams."""
    answers = []
    client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
    client.on_connect = lambda *arguments: answers.append(not arguments[3].is_failure)
    if login:
        client.username_pw_set(*login)
    try:
        client.connect(*address)
    except OSError:
        return False
    client.loop(5)
    client.disconnect()
    return any(answers)
