"""docker-compose.yml without a container engine.

Each service runs its own command with its own environment, as a process. It gets a copy of what it
mounts, in which only paths, host names and ports are changed, all to the test's own.
"""

import os
import pwd
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import yaml

from tests.support.installed import find, require
from tests.support.ports import HOST, reserve_port
from tests.support.postgres import RUN_AS
from tests.support.server import Server
from tests.support.service import Press

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text(encoding="utf-8"))
SERVICES = COMPOSE["services"]
PORTS = {"mosquitto": 1883, "dashboard": 8080, "prometheus": 9090, "alertmanager": 9093}
_ABSOLUTE_PATH = re.compile(
    r"(?<![\w/.:}-])/(?:etc|var|run|opt|mosquitto|prometheus|alertmanager)\b"
)


def require_alertmanager():
    return find("alertmanager") or require("prometheus-alertmanager")  # Debian's name


def make_secrets(checkout, *logins):
    """Run the script in a copy of deploy/, which leaves out any real secrets."""
    if not (checkout / "deploy").exists():
        shutil.copytree(DEPLOY, checkout / "deploy", ignore=shutil.ignore_patterns("secrets"))
    command = ["sh", "deploy/make-secrets.sh", *logins]
    return subprocess.run(command, cwd=checkout, capture_output=True, text=True, timeout=60)


def mounts(service):
    """Each place in the container, and its source: a volume's name, or a path that starts ./"""
    found = {}
    for volume in service.get("volumes", ()):
        is_short = isinstance(volume, str)
        source, target = volume.split(":")[:2] if is_short else (volume["source"], volume["target"])
        found[target] = source
    for name in service.get("secrets", ()):
        found[f"/run/secrets/{name}"] = COMPOSE["secrets"][name]["file"]
    if (script := "/opt/restroll/start-dashboard.sh") in service.get("command", ()):
        found[script] = "./deploy/start-dashboard.sh"  # the image has it
    return found


@contextmanager
def open_stack(*logins, **addresses):
    # Not under pytest's folder, which Mosquitto could not enter once it has left root.
    with tempfile.TemporaryDirectory(prefix="restroll-compose-") as folder, ExitStack() as ending:
        Path(folder).chmod(0o755)
        make_secrets(Path(folder), *logins).check_returncode()
        yield Stack(Path(folder), addresses, ending)


class Stack:
    def __init__(self, folder, addresses, ending):
        self.folder, self._ending = folder, ending
        self.ports = {name: reserve_port() for name in PORTS}
        self.services = {}
        self.addresses = {
            "postgresql://restroll@postgres:5432/restroll": addresses.get("database"),
            "http://alerts.plant.example:8000": addresses.get("receiver"),
            "listener 1883 0.0.0.0": f"listener {self.ports['mosquitto']} {HOST}",
            "-p 1883": f"-p {self.ports['mosquitto']}",
            f"'{HOST}', 8080": f"'{HOST}', {self.ports['dashboard']}",
        }
        for name, port in PORTS.items():
            for host in (name, "0.0.0.0", HOST):
                self.addresses[f"{host}:{port}"] = f"{HOST}:{self.ports[name]}"

    def __getitem__(self, name):
        if name not in self.services:
            self.services[name] = Container(self, name)
            self._ending.callback(self.services[name].stop)
        return self.services[name]

    def secret(self, name):
        return (self.folder / "deploy/secrets" / name).read_text().strip()

    def client(self, login, listen="#"):
        password = self.secret(f"mqtt/{login}")
        port = self.ports["mosquitto"]
        return Press(port, listen, lambda client: client.username_pw_set(login, password))


class Container(Server):
    def __init__(self, stack, name):
        super().__init__(stack.folder / name)
        self.name, self._service = name, SERVICES[name]
        self.port = stack.ports.get(name)
        self.url = f"http://{HOST}:{self.port}"
        sources = mounts(self._service)
        self.paths = {
            target: self.folder / target[1:] if "/" in source else stack.folder / source
            for target, source in sources.items()
        }
        if name == "simulator":  # the configuration names a data_dir, for which it has no use
            self.paths["/var/lib/restroll"] = self.folder / "unused"
        self._changes = stack.addresses | {key: str(path) for key, path in self.paths.items()}
        for target, source in sources.items():
            if "/" in source:
                self._copy(stack.folder / source, self.paths[target])
            else:
                self.paths[target].mkdir(exist_ok=True)
        self._run_as = []
        if "user" in self._service and os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self._run_as = [sys.executable, "-ISc", RUN_AS, str(nobody.pw_uid), str(nobody.pw_gid)]
            for path in (*self.folder.rglob("*"), *self.paths.values()):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)

    def run(self, *command):
        """Like `docker compose exec`."""
        return subprocess.run(
            self._command(command),
            capture_output=True,
            text=True,
            timeout=100,
        )

    def is_healthy(self):
        kind, *words = self._service["healthcheck"]["test"]
        command = ["sh", "-c", words[0].replace("$$", "$")] if kind == "CMD-SHELL" else words
        return self.run(*command).returncode == 0

    def _localised(self, text):
        for path in _ABSOLUTE_PATH.finditer(text):
            rest = text[path.start() :]
            assert rest.startswith(tuple(self.paths)), f"{self.name} does not mount {rest[:40]}"
        pattern = "|".join(
            rf"(?<![\w/]){re.escape(old)}" if old in self.paths else re.escape(old)
            for old in self._changes
        )
        text = re.sub(pattern, lambda found: self._changes[found[0]], text)
        for host in re.findall(r"://(?:\w+@)?([\w.-]+)|\"([\w.-]+):\d+\"", text):
            assert "".join(host) == HOST, f"{self.name} would reach out to {host}"
        assert "0.0.0.0" not in text
        return text

    def _copy(self, source, target):
        if source.is_dir():
            for each in source.iterdir():
                self._copy(each, target / each.name)
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            text = source.read_text(encoding="utf-8")
            target.write_text(self._localised(text), encoding="utf-8")

    def _command(self, words):
        folders = [Path(sys.executable).parent, *os.get_exec_path()]
        if self.name == "mosquitto":
            folders.append(require("mosquitto").parent)
        variables = [
            f"{key}={value}" for key, value in self._service.get("environment", {}).items()
        ]
        words = [self._localised(word) for word in (*variables, *map(str, words))]
        path = os.pathsep.join(map(str, folders))
        # An empty environment: neither the developer's RESTROLL_* nor a proxy may count.
        return [*self._run_as, str(require("env")), "-i", f"PATH={path}", *words]

    def _prepare_command(self):
        command = self._command(self._service["command"])
        if self.name in ("prometheus", "alertmanager"):  # the image names the program
            program = require_alertmanager() if self.name == "alertmanager" else require(self.name)
            command.insert(-len(self._service["command"]), str(program))
        return command

    def _serves(self):
        if self.port is None:
            return True
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.port)) == 0
