"""What the private servers have in common."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import Self

from restroll_cli.child import Child
from tests.support.ports import reserve_port
from tests.support.waiting import wait_for


class Server(ABC):
    """A program on a loopback port of its own, which it keeps from `stop()` to `start()`."""

    def __init__(self, folder: Path) -> None:
        self.name = type(self).__name__.lower()
        self.folder = folder.absolute()
        self.folder.mkdir(parents=True, exist_ok=True)
        self.log = self.folder / f"{self.name}.log"
        self.port = reserve_port()
        self._child: Child | None = None

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def running(self) -> bool:
        return self._child is not None and self._child.running

    def start(self) -> Self:
        """Returns once it serves."""
        if self.running:
            return self
        self._child = Child(self._prepare_command(), output=self.log)
        self._child.start()
        try:
            wait_for(self._started, 60, f"{self.name} to start; see {self.log}")
        except BaseException:
            self._child.stop()
            raise
        return self

    def stop(self) -> None:
        if self._child is not None:
            self._child.stop()

    def _started(self) -> bool:
        assert self.running, f"{self.name} ended:\n{self.log.read_text(errors='replace')[-2000:]}"
        return self._serves()

    @abstractmethod
    def _prepare_command(self) -> list[str]: ...

    @abstractmethod
    def _serves(self) -> bool: ...
