"""Which monitors are alive, going by their heartbeats."""

import time

from restroll.status import HEARTBEAT_TIMEOUT_S, MonitorStatus


class Roster:
    """One thread writes, by replacing the whole table; any may read."""

    def __init__(self) -> None:
        self._heard: dict[tuple[str, str], tuple[MonitorStatus, float]] = {}

    def hear(self, monitor: str, status: MonitorStatus) -> None:
        key = (monitor, status.instance)
        others = {each: heard for each, heard in self._alive().items() if each != key}
        self._heard = others | {key: (status, time.monotonic())}

    def lose(self, monitor: str) -> None:
        """The broker says that the active one of that id has gone."""
        self._heard = {
            key: heard
            for key, heard in self._heard.items()
            if key[0] != monitor or heard[0].standing_by
        }

    def all(self) -> list[tuple[str, MonitorStatus]]:
        """Each process after its monitor id, standbys too; the latest heard comes last."""
        return [(monitor, status) for (monitor, _), (status, _) in self._alive().items()]

    def active(self) -> dict[str, MonitorStatus]:
        return {monitor: status for monitor, status in self.all() if not status.standing_by}

    def owner(self, press: str) -> str | None:
        """The id of the monitor that assesses a press."""
        for monitor, status in self.active().items():
            if any(arm.press == press for arm in status.unwinders):
                return monitor
        return None

    def _alive(self) -> dict[tuple[str, str], tuple[MonitorStatus, float]]:
        oldest = time.monotonic() - HEARTBEAT_TIMEOUT_S
        return {key: heard for key, heard in self._heard.items() if heard[1] > oldest}
