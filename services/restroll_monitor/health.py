"""The monitor's alarms about itself. Each has one cause, so each is one alarm for the plant."""

from collections.abc import Iterable

from restroll.alarms import MONITORS, Alarm, AlarmBook, AlarmEvent
from restroll.link import Link
from restroll.messages import AlarmKind, Severity
from restroll_monitor.recorder import Recorder

DEAF_S = 2.0  # the broker acknowledges a limit more than once a second
BROKER_DELAY_S = 3.0
HISTORY_DELAY_S = 1.0
HISTORY_OFF_DELAY_S = 2.0
RETURN_S = 5.0  # for the gateways to find the broker again


class Health:
    def __init__(self, monitor_id: str, alarms: Iterable[Alarm], now: float) -> None:
        self.book = AlarmBook(alarms)
        self.can_hear = False
        """Whether silence from an unwinder is that unwinder's own."""
        self._id = monitor_id
        self._connected_at = self._history_well_at = now
        self._history_ill_at = self._hears_from = 0.0
        self._was_connected = False
        self._lost = 0

    def check(self, link: Link, recorder: Recorder, now: float, wall: float) -> list[AlarmEvent]:
        events = (self._check_broker(link, now, wall), self._check_history(recorder, now, wall))
        return [*filter(None, events), *self.book.expire(wall)]

    def _check_broker(self, link: Link, now: float, wall: float) -> AlarmEvent | None:
        kind, is_connected = AlarmKind.TELEMETRY_LOST, link.ready and now - link.heard_at < DEAF_S
        self.can_hear = is_connected and now >= self._hears_from
        if is_connected:
            self._connected_at, self._was_connected = now, True
            return self._set(kind, Severity.NONE, "The broker is back.", wall)
        if now - self._connected_at > DEAF_S / 2 and (self._was_connected or not link.ready):
            self._hears_from = now + RETURN_S
        if now - self._connected_at < BROKER_DELAY_S:
            return None
        cause = "it does not answer" if link.ready else link.problem
        text = (
            f"The monitor cannot reach the broker at {link.address}: {cause}. No press gets a "
            "fresh limit. Check the broker and the network."
        )
        return self._set(kind, Severity.WARNING, text, wall)

    def _check_history(self, recorder: Recorder, now: float, wall: float) -> AlarmEvent | None:
        kind, problem = AlarmKind.HISTORY_AT_RISK, recorder.problem(now)
        is_losing, self._lost = recorder.lost > self._lost, recorder.lost
        if problem is None and not is_losing:
            self._history_well_at = now
            if now - self._history_ill_at < HISTORY_OFF_DELAY_S or not recorder.writer.has_tried:
                return None
            return self._set(kind, Severity.NONE, "History is being written again.", wall)
        self._history_ill_at = now
        if now - self._history_well_at < HISTORY_DELAY_S and not is_losing:
            return None
        fate = "Records are being lost." if is_losing else "Records wait, and none is lost yet."
        text = (
            f"History cannot be written: {problem or 'a part of the spool is unreadable'}. {fate} "
            "Alarms and limits go on. Check the database and the free space of the data folder."
        )
        return self._set(kind, Severity.CRITICAL if is_losing else Severity.WARNING, text, wall)

    def _set(
        self, kind: AlarmKind, severity: Severity, text: str, wall: float
    ) -> AlarmEvent | None:
        key = (MONITORS, self._id, kind)
        alarm = self.book[key]
        if alarm.active and Severity.NONE < severity <= alarm.severity:
            return None  # a cause that is worded anew at each retry must not fill the journal
        return self.book.observe(key, severity, text, wall, wall)
