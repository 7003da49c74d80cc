"""A child process that ends with this one, however this one ends."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

from restroll.errors import RestrollError

KEEPER = Path(__file__).with_name("keeper.py")
KEEPER_MARGIN_S = 3.0  # for the keeper to start, and to kill a program that outstays its time

if sys.platform == "win32":
    CREATION_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP
else:
    CREATION_FLAGS = 0


class Child:
    """Runs `command` under a keeper (see keeper.py), out of reach of the terminal's Ctrl-C.

    `env` is the whole environment, as in `subprocess`. Standard output and error are appended to
    `output`, or else inherited.
    """

    def __init__(
        self,
        command: Sequence[str],
        *,
        env: Mapping[str, str] | None = None,
        output: Path | None = None,
    ) -> None:
        self._command = list(command)
        self._env = env
        self._output = output
        self._keeper: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def running(self) -> bool:
        return self._keeper is not None and self.returncode is None

    @property
    def returncode(self) -> int | None:
        """None unless it has ended. Death by signal N gives 128 + N, as in a shell."""
        keeper = self._keeper
        if keeper is None:
            return None
        if keeper.returncode is None and keeper.poll() is not None:
            _clear_away(keeper)
        return keeper.returncode

    def start(self) -> None:
        """Start it, unless it is running. Does not wait for the program to be ready."""
        if self.running:
            return
        name, *arguments = self._command
        program = shutil.which(name, path=(self._env or os.environ).get("PATH"))
        if program is None:
            raise RestrollError(f"cannot run {name}: no such program")
        try:
            with self._output.open("ab") if self._output else contextlib.nullcontext() as output:
                self._keeper = subprocess.Popen(
                    [sys.executable, "-I", "-S", str(KEEPER), program, *arguments],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=output,
                    env=self._env,
                    start_new_session=True,
                    creationflags=CREATION_FLAGS,
                )
        except OSError as error:
            raise RestrollError(f"cannot run {name}: {error}") from error

    def stop(self, timeout_s: float = 5) -> None:
        """Ask it to end, and kill it if it has not done so after `timeout_s`."""
        keeper = self._keeper
        if keeper is None or keeper.stdin is None or not self.running:
            return
        with contextlib.suppress(OSError):  # it may have ended just now
            keeper.stdin.write(f"{timeout_s}\n".encode())
        try:
            keeper.wait(timeout_s + KEEPER_MARGIN_S)
        except subprocess.TimeoutExpired:
            keeper.kill()
            keeper.wait()
        _clear_away(keeper)


def _clear_away(keeper: subprocess.Popen[bytes]) -> None:
    """End what an ended keeper left in its group. Call it at once, before the id is reused."""
    if keeper.stdin is not None:
        keeper.stdin.close()
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(keeper.pid, signal.SIGKILL)
