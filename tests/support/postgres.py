"""A private PostgreSQL."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import uuid
import weakref
from pathlib import Path

import psycopg

from tests.support.installed import require
from tests.support.ports import HOST
from tests.support.server import Server

# Unlike su, this leaves no process between the server and the signals meant for it.
RUN_AS = """
import os, sys
os.chdir("/")
os.setgroups([])
os.setgid(int(sys.argv[2]))
os.setuid(int(sys.argv[1]))
os.execv(sys.argv[3], sys.argv[3:])
"""


class Postgres(Server):
    def __init__(self, folder: Path) -> None:
        self._programs = require("initdb").resolve().parent
        super().__init__(folder)
        self.url = self._url("postgres")
        self._data = self.folder / "postgres-data"
        self._run_as: list[str] = []
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            self._leave_root()

    def new_database(self) -> str:
        """The URL of a new, empty database."""
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url, autocommit=True, connect_timeout=10) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def stop(self) -> None:
        if self.running and sys.platform != "win32":
            # SIGTERM alone would wait for every client to leave; SIGINT drops them.
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                pid = (self._data / "postmaster.pid").read_text().split()[0]
                os.kill(int(pid), signal.SIGINT)
        super().stop()

    def _url(self, database: str) -> str:
        return f"postgresql://restroll@{HOST}:{self.port}/{database}"

    def _leave_root(self) -> None:
        """PostgreSQL refuses to run as root, and no other user may enter root's test folders."""
        import pwd

        try:
            user = pwd.getpwnam("postgres")
        except KeyError:
            user = pwd.getpwnam("nobody")
        self._data = Path(tempfile.mkdtemp(prefix="restroll-postgres-", dir="/tmp"))
        weakref.finalize(self, shutil.rmtree, self._data, ignore_errors=True)
        os.chown(self._data, user.pw_uid, user.pw_gid)
        self._run_as = [sys.executable, "-ISc", RUN_AS, str(user.pw_uid), str(user.pw_gid)]

    def _command(self, program: str, *arguments: str) -> list[str]:
        return [*self._run_as, str(self._programs / program), "-D", str(self._data), *arguments]

    def _prepare_command(self) -> list[str]:
        if not (self._data / "PG_VERSION").exists():
            options = ["--username=restroll", "--auth=trust", "--encoding=UTF8", "--no-locale"]
            initdb = self._command("initdb", *options, "--no-sync")
            done = subprocess.run(initdb, capture_output=True, text=True, timeout=120)
            assert done.returncode == 0, f"initdb failed:\n{done.stderr}"
        return self._command(
            "postgres",
            f"--listen_addresses={HOST}",
            f"--port={self.port}",
            "--unix_socket_directories=",
            "--fsync=off",
        )

    def _serves(self) -> bool:
        try:
            with psycopg.connect(self.url, connect_timeout=2):
                return True
        except psycopg.OperationalError:
            return False
