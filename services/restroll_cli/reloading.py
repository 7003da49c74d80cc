"""Taking up an edited configuration file while running. A bad one changes nothing."""

import logging
import threading
from pathlib import Path
from typing import TYPE_CHECKING

from restroll.config import Config, load_config
from restroll.config.changes import differences, keep_connections
from restroll.errors import InputError

if TYPE_CHECKING:  # each process loads only its own service
    from restroll_dashboard.context import Context
    from restroll_monitor.monitor import Monitor

log = logging.getLogger(__name__)


class MonitorReloader:
    """`written` is the configuration as loaded, before an embedded broker's URL went into it."""

    def __init__(
        self, path: Path, written: Config, monitor: "Monitor", asked: threading.Event
    ) -> None:
        self._path, self._written, self._monitor, self._asked = path, written, monitor, asked

    def check(self) -> None:
        if not self._asked.is_set():
            return
        self._asked.clear()
        monitor = self._monitor
        try:
            new = load_config(self._path)
            config = keep_connections(monitor.config, new)
            changes = differences(monitor.config, config)
            monitor.reconfigure(config, changes)
        except InputError as error:
            log.error("The configuration is refused, and the old one stays: %s", error)
            monitor.note("refused", str(error))
            return
        log.info("Configuration reloaded: %s", "; ".join(changes[:20]) or "nothing has changed")
        for warning in new.warnings():
            log.warning("%s: %s", self._path, warning)
        if later := differences(keep_connections(self._written, new), new):
            log.warning("These take effect only after a restart: %s", "; ".join(later))


class DashboardReloader:
    """Reloads when asked to, and whenever a monitor has."""

    def __init__(self, path: Path, context: "Context", asked: threading.Event) -> None:
        self._path, self._context, self._asked = path, context, asked
        self._reloads: dict[str, int] = {}

    def check(self) -> None:
        context, before, is_asked = self._context, self._reloads, self._asked.is_set()
        self._asked.clear()
        monitors = context.feed.monitors().values()
        self._reloads = {status.instance: status.configuration for status in monitors}
        if is_asked or any(n > before.get(name, 0) for name, n in self._reloads.items()):
            try:
                context.reconfigure(keep_connections(context.config, load_config(self._path)))
            except InputError as error:
                log.error("The dashboard keeps its old configuration: %s", error)
