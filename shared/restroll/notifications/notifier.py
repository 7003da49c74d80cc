"""A thread for each target, so that a dead one holds up neither the others nor an alarm."""

import logging
import threading
import time
from collections.abc import Iterable

from restroll.alarms import Alarm, AlarmEvent
from restroll.config import Config
from restroll.config.notifications import TargetTable
from restroll.notifications import wording
from restroll.notifications.channel import Channel
from restroll.notifications.schedule import GATHER_S, Notice, Schedule

log = logging.getLogger(__name__)

_CLOSING_S = 2.0


class Notifier:
    """Tells the configured targets about alarms. Raises InputError if one cannot be used."""

    def __init__(self, config: Config) -> None:
        targets = config.notifications.targets
        self._couriers = [_Courier(name, target) for name, target in targets.items()]
        for courier in self._couriers:
            courier.start()

    @property
    def failed(self) -> int:
        """Attempts to send that failed, retries included, and notices that found no room."""
        return sum(courier.failed for courier in self._couriers)

    def resume(self, alarms: Iterable[Alarm]) -> None:
        """Go on escalating the alarms of an earlier run. First notices are not repeated."""
        for alarm in alarms:
            for courier in self._couriers:
                courier.resume(alarm)

    def tell(self, event: AlarmEvent) -> None:
        """Hand over every event, whatever its action. Never waits for a target, never raises."""
        for courier in self._couriers:
            courier.tell(event)

    def close(self) -> None:
        """Give what is due two seconds to go out, and drop the rest."""
        for courier in self._couriers:
            courier.stop()
        deadline = time.monotonic() + _CLOSING_S
        for courier in self._couriers:
            courier.join(max(deadline - time.monotonic(), 0))


class _Courier(threading.Thread):
    def __init__(self, name: str, target: TargetTable) -> None:
        super().__init__(name=f"notify {name}", daemon=True)
        self.failed = 0
        self._target_name = name
        self._escalates = target.escalate_after_s is not None
        self._channel = Channel(name, target)
        self._schedule = Schedule(target)
        self._changed = threading.Condition()  # never held while sending
        self._stopping = False

    def tell(self, event: AlarmEvent) -> None:
        with self._changed:
            try:
                self.failed += not self._schedule.enter(event, time.monotonic())
            except Exception:
                self.failed += 1
                log.exception("Notification target %s missed an alarm.", self._target_name)
            self._changed.notify()

    def resume(self, alarm: Alarm) -> None:
        if alarm.announced is not None:
            with self._changed:
                self._schedule.resume(alarm, time.time() - alarm.announced, time.monotonic())
                self._changed.notify()

    def stop(self) -> None:
        with self._changed:
            self._stopping = True
            self._changed.notify()

    def run(self) -> None:
        failing = False
        while notices := self._wait():
            title, body = wording.title(notices, self._escalates), wording.body(notices)
            sent = self._channel.send(title, body, notices[0].worst.severity)
            given_up = 0
            with self._changed:
                if sent:
                    self._schedule.sent()
                else:
                    self.failed += 1
                    given_up = self._schedule.failed(time.monotonic())
            name = self._target_name
            if given_up:
                log.error("Notification target %s was never told of %d alarm(s).", name, given_up)
            elif not sent and not failing:
                log.warning("Notification target %s did not take a message; retrying.", name)
            elif sent and failing:
                log.info("Notification target %s takes messages again.", name)
            failing = not sent

    def _wait(self) -> list[Notice]:
        with self._changed:
            while not self._stopping:
                now = time.monotonic()
                if notices := self._schedule.take(now):
                    return notices
                due = self._schedule.next_due()
                self._changed.wait(None if due is None else due - now)
            return self._schedule.take(time.monotonic() + GATHER_S)
