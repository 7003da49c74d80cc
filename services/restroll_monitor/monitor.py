"""The monitor's loop: the broker on one side, the plant on the other."""

import queue
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial

import msgspec
from msgspec.json import encode

from restroll.alarms import MONITORS, Alarm
from restroll.config import Config
from restroll.link import Link, Message
from restroll.messages import AlarmKind
from restroll.notifications import Notifier
from restroll.status import AlarmCommand, MonitorStatus, RollCommand, UnwinderStatus, monitor_id
from restroll.topics import Topics
from restroll_monitor import commands
from restroll_monitor.intake import Intake
from restroll_monitor.plant import Plant
from restroll_monitor.recorder import GATHER_S, HUNG_DISK_S, Recorder
from restroll_monitor.standby import HEARTBEAT_S, Standby

POLL_S = 0.02

_read_command = msgspec.json.Decoder(AlarmCommand | RollCommand).decode


class Monitor:
    """One thread makes every decision, so none waits for a lock, a disk or a database."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self._id, self._instance = monitor_id(config), secrets.token_hex(4)
        self._topics = topics = Topics(config.mqtt.prefix)
        self._link = link = Link(
            config.mqtt,
            f"restroll-{self._id}",
            [],
            Message(topics.monitor(self._id), encode({"online": False}), retained=True),
            live_filters=[topics.monitor_commands(self._id), topics.alarm("+", "+", "+")],
            persistent=True,
            is_talkative=True,  # every limit is acknowledged
        )
        self._intake = Intake(config, self._id, link, self._take_own)
        self._recorder = Recorder(config)
        self._standby = (
            Standby(config, self._id, self._instance) if config.monitor.redundant else None
        )
        self._plant = None if self._standby else Plant(config, self._id, link, self._recorder, {})
        self._chores: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._replies: deque[tuple[int, float, bytes]] = deque()
        self._answered: list[bytes] = []
        self._connections = self._reloads = 0
        self._status_due = 0.0

    def run(self, stop: threading.Event) -> None:
        """Monitor until `stop` is set; then leave a safe limit behind and finish history."""
        try:
            while not stop.is_set():
                self._turn()
        finally:
            self._shut_down()

    def reconfigure(self, config: Config, changes: list[str]) -> None:
        """From any thread. Raises InputError, and changes nothing, if it cannot be used."""
        notifier = Notifier(config) if config.notifications != self.config.notifications else None
        old = self._plant.notifier if self._plant and notifier else None
        self.config = config
        self._chores.put(partial(self._reconfigure, config, notifier))
        for change in changes:
            self.note("reloaded", change)
        if spare := notifier if self._plant is None else old:
            spare.close()

    def note(self, action: str, text: str) -> None:
        """From any thread: enter a line about the configuration in the journal."""
        line = (MONITORS, self._id, "configuration", action, text, "")
        self._chores.put(lambda: self._plant.note(*line) if self._plant else None)

    def _turn(self) -> None:
        link, recorder = self._link, self._recorder
        also = [recorder.disk.bell, self._intake.socket()]
        if self._standby:
            link.may_connect = self._standby.is_vacant(time.monotonic(), link.socket() is not None)
            also.append(self._standby.link.socket())
        is_waiting = recorder.is_waiting(link.received)
        messages = link.poll(GATHER_S if is_waiting else POLL_S, also)
        now, wall = time.monotonic(), time.time()
        if self._standby:
            self._change_role(self._standby, bool(messages))
        while not self._chores.empty():
            self._chores.get()()
        if plant := self._plant:
            if self._connections != link.connections:
                self._sign_on(plant, now)
            self._intake.take(plant, messages, now, wall)
            plant.advance(now, wall)
            if now >= self._status_due:
                self._publish_status(plant, now)
        recorder.commit(link.received, now)
        link.acknowledge(recorder.safe(now))
        if self._answered or self._replies:
            self._reply(now)

    def _change_role(self, standby: Standby, has_messages: bool) -> None:
        if self._plant is None and (self._link.ready or has_messages):
            standby.take_over()
            self._plant = Plant(self.config, self._id, self._link, self._recorder, standby.memories)
        elif self._plant and standby.is_standing_by:
            threading.Thread(target=self._plant.notifier.close).start()
            self._plant = None
            self._intake.pause()

    def _reconfigure(self, config: Config, notifier: Notifier | None) -> None:
        self._recorder.writer.settings = config.history
        self._intake.reconfigure(config)
        if self._plant:
            self._plant.reconfigure(config, notifier, time.monotonic())
        self._reloads += 1

    def _take_own(self, plant: Plant, message: Message, wall: float) -> bool:
        """Handle a message if it is restroll's own."""
        if not message.topic.startswith(f"{self._topics.prefix}/"):
            return False
        match self._topics.levels(message.topic):
            case ["monitors", self._id, "commands"]:
                if not message.retained:
                    reply = commands.obey(plant, _read_command(message.payload), wall)
                    self._answered.append(encode(reply))
            case [press, unwinder, "alarms", kind]:
                if message.retained and kind in tuple(AlarmKind):
                    plant.correct(Alarm(press, unwinder, AlarmKind(kind), ts=wall))
            case _:
                return False
        return True

    def _reply(self, now: float) -> None:
        """Only once the new state would survive a crash, unless the disk hangs."""
        disk, replies = self._recorder.disk, self._replies
        if not self._recorder.batch:
            replies.extend((disk.submitted, now, reply) for reply in self._answered)
            self._answered.clear()
        while replies and (replies[0][0] <= disk.written or now - replies[0][1] > HUNG_DISK_S):
            self._link.publish(self._topics.monitor_replies(self._id), replies.popleft()[2])

    def _publish_status(self, plant: Plant, now: float) -> None:
        recorder, refusals, stored = (
            self._recorder,
            self._intake.refusals,
            self._recorder.writer.stored,
        )
        unwinders = [
            UnwinderStatus(press, name, counts.samples, stored[press, name], counts.last_seen)
            for press, watch in plant.watches.items()
            for name, counts in watch.counts.items()
        ]
        # Five a second keep the metrics close behind; a large plant's status is too big for that.
        self._status_due = now + min(max(len(unwinders) / 250, 0.2), HEARTBEAT_S)
        status = MonitorStatus(
            self._instance,
            ready=recorder.writer.has_tried and not self._intake.backlog.is_draining,
            unwinders=unwinders,
            refused=refusals.counts,
            recently_refused=refusals.recent(),
            spool_bytes=recorder.spool.waiting_bytes,
            history_lost=recorder.lost,
            history_problem=recorder.problem(now),
            notifications_failed=plant.notifier.failed,
            configuration=self._reloads,
            cpu_s=time.process_time(),
        )
        self._link.publish(self._topics.monitor_status(self._id), encode(status))

    def _sign_on(self, plant: Plant, now: float) -> None:
        self._connections, self._status_due = self._link.connections, now
        self._intake.sign_on(now)
        online = encode({"online": True})
        self._link.publish(self._topics.monitor(self._id), online, qos=1, retain=True)
        plant.sign_on()

    def _shut_down(self) -> None:
        link, recorder = self._link, self._recorder
        try:
            if self._plant:
                self._plant.sign_off(self._plant.watches.values(), time.monotonic())
                link.flush()
        finally:
            if recorder.close_spool():
                link.acknowledge(link.received)
            link.close()
            self._intake.pause()
            if self._standby:
                self._standby.link.close()
            if self._plant:
                self._plant.notifier.close()
            recorder.close()
