"""A private Mosquitto."""

import os
import socket
from pathlib import Path

from tests.support.installed import require
from tests.support.ports import HOST
from tests.support.server import Server


class Mosquitto(Server):
    """Open to anonymous clients, unless `extra_config` sets `allow_anonymous` itself."""

    def __init__(self, folder: Path, extra_config: str = "") -> None:
        self._program = require("mosquitto")
        super().__init__(folder)
        self.extra_config = extra_config
        self.url = f"mqtt://{HOST}:{self.port}"

    def _prepare_command(self) -> list[str]:
        lines = [f"listener {self.port} {HOST}"]
        if "allow_anonymous" not in self.extra_config:
            lines.append("allow_anonymous true")
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            lines.append("user root")  # else it becomes a user who cannot read the test's files
        config = self.folder / "mosquitto.conf"
        config.write_text("\n".join([*lines, self.extra_config, ""]), encoding="utf-8")
        return [str(self._program), "-c", str(config)]

    def _serves(self) -> bool:
        # No MQTT handshake: the listener may want TLS or a password.
        try:
            with socket.create_connection((HOST, self.port), 1):
                return True
        except OSError:
            return False
