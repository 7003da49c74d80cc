"""The monitor's loop. Data flows one way: decode, assess, publish, store."""

import hashlib
import socket
import threading
import time
from collections import deque
from dataclasses import dataclass

from msgspec.json import encode

from restroll.alarms import AlarmBook
from restroll.config import Config
from restroll.decoding import decode_roll, decode_telemetry
from restroll.errors import InputError
from restroll.guard import PressGuard, UnwinderGuard
from restroll.history.database import open_database
from restroll.history.writer import HistoryWriter
from restroll.link import Link, Message
from restroll.messages import AlarmChange
from restroll.status import MonitorStatus, UnwinderStatus
from restroll.topics import Topics
from restroll_monitor.outbox import Outbox
from restroll_monitor.refusals import Refusals

TICK_S = 0.1
POLL_S = 0.02


@dataclass(slots=True)
class _Arm:
    press: PressGuard
    guard: UnwinderGuard
    samples: int = 0
    last_seen: float | None = None


def monitor_id(config: Config) -> str:
    """The configured id, or one that is stable for this machine and data folder."""
    place = f"{socket.gethostname()}:{config.data_dir}"
    return config.monitor.id or f"monitor-{hashlib.sha256(place.encode()).hexdigest()[:8]}"


class Monitor:
    """One thread does everything but write history, so no decision waits for a lock."""

    def __init__(self, config: Config) -> None:
        now = time.monotonic()
        self._id = monitor_id(config)
        self._topics = topics = Topics(config.mqtt.prefix)
        self._link = Link(
            config.mqtt,
            f"restroll-{self._id}",
            [topics.roll("+", "+"), topics.telemetry("+", "+")],
            will=Message(topics.monitor(self._id), encode({"online": False}), retained=True),
        )
        self._outbox = Outbox(self._link, topics)
        self._history = HistoryWriter(open_database(config))
        self._refusals = Refusals()
        self._alarms = AlarmBook()
        self._presses = [PressGuard(config, name, now) for name in config.presses]
        self._arms = {
            (press.name, name): _Arm(press, guard)
            for press in self._presses
            for name, guard in press.unwinders.items()
        }
        # Staggered, so that a sample never waits behind the ticks of a whole plant.
        count = len(self._presses)
        self._ticks = deque((now + TICK_S * at / count, p) for at, p in enumerate(self._presses))
        self._connections = 0
        self._status_due = now

    def run(self, stop: threading.Event) -> None:
        """Monitor until `stop` is set; then leave a safe limit behind and finish history."""
        try:
            while not stop.is_set():
                self._turn()
            self._sign_off(time.monotonic())
        finally:
            self._link.close()
            self._history.close()

    def _turn(self) -> None:
        messages = self._link.poll(POLL_S)
        now, wall = time.monotonic(), time.time()
        if self._connections != self._link.connections:
            self._sign_on()
        touched: dict[PressGuard, None] = {}
        for index, message in enumerate(messages):
            try:
                # A microsecond for each message at least: samples without `ts` stay in order.
                if arm := self._take(message, now, max(time.time(), wall + index * 1e-6)):
                    touched[arm.press] = None
            except InputError as error:
                self._refusals.add("malformed", message.topic, str(error), now)
            except Exception as error:  # one message must never stop the protection of all
                self._refusals.add("internal_error", message.topic, repr(error), now)
        while self._ticks[0][0] <= now:
            press = self._ticks.popleft()[1]
            self._ticks.append((now + TICK_S, press))
            press.tick(now)
            touched[press] = None
        for press in touched:
            self._publish(press, now)
        if now >= self._status_due:
            self._publish_status(now)

    def _take(self, message: Message, now: float, wall: float) -> _Arm | None:
        press, unwinder, kind = self._topics.levels(message.topic)
        arm = self._arms.get((press, unwinder))
        if arm is None:
            cause = "no such unwinder in the configuration"
            self._refusals.add("unknown_unwinder", message.topic, cause, now)
        elif kind == "roll":
            if message.payload:  # an empty one only deletes a retained message
                arm.guard.load_roll(decode_roll(message.payload))
        else:
            samples, refused = decode_telemetry(message.payload, wall)
            for cause in refused:
                self._refusals.add("malformed", message.topic, cause, now)
            if message.retained:
                samples = [sample for sample in samples if sample.ts is not None]
            newest = (samples[-1].ts or 0.0) if samples else 0.0
            for sample in samples:
                held_s = max(newest - sample.ts, 0.0) if sample.ts else 0.0
                assessment = arm.guard.assess(sample, now, retained=message.retained, held_s=held_s)
                self._history.add((sample, assessment))
            arm.samples += len(samples)
            if samples and not message.retained:
                arm.last_seen = wall
        return arm

    def _publish(self, press: PressGuard, now: float) -> None:
        self._outbox.limit(press.name, press.limit(), now)
        for guard in press.unwinders.values():
            for change in guard.take_events():
                if not isinstance(change, AlarmChange):
                    continue
                event = self._alarms.apply(change, time.time())
                self._outbox.alarm(event.alarm)
                self._history.add(event)
            self._outbox.state(guard, now)

    def _publish_status(self, now: float) -> None:
        # Five a second keep the metrics close behind; a large plant's status is too big for that.
        self._status_due = now + min(max(len(self._arms) / 250, 0.2), 1.0)
        history = self._history
        status = MonitorStatus(
            ready=history.has_tried,
            unwinders=[
                UnwinderStatus(*key, arm.samples, history.stored[key], arm.last_seen)
                for key, arm in self._arms.items()
            ],
            refused=self._refusals.counts,
            history_waiting=history.waiting,
            history_lost=history.lost,
            history_problem=history.problem,
        )
        self._link.publish(self._topics.monitor_status(self._id), encode(status))

    def _sign_on(self) -> None:
        self._connections = self._link.connections
        online = encode({"online": True})
        self._link.publish(self._topics.monitor(self._id), online, qos=1, retain=True)
        self._outbox.start_afresh()
        for alarm in self._alarms:
            self._outbox.alarm(alarm)

    def _sign_off(self, now: float) -> None:
        """The retained limit outlives the monitor, so it has to hold down to the splice."""
        for press in self._presses:
            self._publish(press, now + 1)
            self._outbox.limit(press.name, press.fallback(), now + 2)
