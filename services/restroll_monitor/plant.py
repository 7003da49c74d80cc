"""The presses of one monitor. Data flows one way: assess, publish, store."""

import time
from collections import deque
from collections.abc import Iterable, Mapping

import msgspec

from restroll.alarms import MONITORS, Alarm, AlarmBook, AlarmEvent, State
from restroll.config import Config
from restroll.history.records import JournalEntry, LimitRecord, sample_row
from restroll.ingest import Delivery
from restroll.link import Link
from restroll.messages import LoadedRoll, RollSummary, SpeedLimit
from restroll.notifications import Notifier
from restroll.topics import Topics
from restroll_monitor.health import Health
from restroll_monitor.outbox import Outbox
from restroll_monitor.recorder import Recorder
from restroll_monitor.watch import PressMemory, Watch, read_memory

TICK_S = 0.1


class Plant:
    """It lasts for as long as this monitor is the active one."""

    def __init__(
        self,
        config: Config,
        monitor_id: str,
        link: Link,
        recorder: Recorder,
        handed_over: Mapping[str, bytes],
    ) -> None:
        now = time.monotonic()
        self.watches: dict[str, Watch] = {}
        self.notifier = Notifier(config)
        self._id, self._config, self._topics = monitor_id, config, Topics(config.mqtt.prefix)
        self._link, self._recorder, self._handed_over = link, recorder, handed_over
        self._outbox = Outbox(link, self._topics, config)
        self._health = Health(monitor_id, self._recall(MONITORS).alarms, now)
        self._health_due = now
        self._touched: dict[Watch, None] = {}
        self._arrange(now)
        self.notifier.resume(self.alarms())

    def alarms(self) -> list[Alarm]:
        books = (self._health.book, *(watch.book for watch in self.watches.values()))
        return [alarm for book in books for alarm in book]

    def book_of(self, press: str, unwinder: str) -> AlarmBook | None:
        if (press, unwinder) == (MONITORS, self._id):
            return self._health.book
        watch = self.watches.get(press)
        return watch.book if watch and unwinder in watch.guard.unwinders else None

    def deliver(self, delivery: Delivery, is_backlog: bool, now: float) -> None:
        """Assess. Raises InputError for a roll message that cannot be used."""
        watch, samples = self.watches[delivery.press], delivery.samples
        arm, batch = watch.guard.unwinders[delivery.unwinder], self._recorder.batch
        self._touched[watch] = None
        if delivery.roll is not None:
            self.load_roll(watch, delivery.unwinder, delivery.roll)
        if not samples:
            return
        is_old = is_backlog or not delivery.is_current
        newest, setup, rows = samples[-1].ts or 0.0, None, []
        for sample in samples:
            held_s = newest - sample.ts if sample.ts and sample.ts < newest else 0.0
            assessment = arm.assess(sample, now, retained=is_old, held_s=held_s)
            if assessment.setup is not setup:
                setup, rows = assessment.setup, batch.rows_of(assessment.setup)
            rows.append(sample_row(sample, assessment))
        counts = watch.counts[delivery.unwinder]
        counts.samples += len(samples)
        if not is_old:
            counts.last_seen = samples[-1].arrived

    def load_roll(self, watch: Watch, unwinder: str, roll: LoadedRoll) -> None:
        arm = watch.guard.unwinders[unwinder]
        before = arm.setup
        arm.load_roll(roll)
        watch.must_remember = watch.must_remember or arm.setup is not before
        self._touched[watch] = None

    def advance(self, now: float, wall: float) -> None:
        """Publish what the deliveries have changed, and let time pass."""
        for watch in self._touched:
            self._publish(watch, now, wall)
        if self._touched:
            self._link.flush()
        if now >= self._health_due:
            self._health_due = now + TICK_S
            self.announce(self._health.check(self._link, self._recorder, now, wall))
        while self._ticks[0][0] <= now:
            watch = self._ticks.popleft()[1]
            self._ticks.append((now + TICK_S, watch))
            self.announce(watch.tick(now, wall))
            self._publish(watch, now, wall)
            self._touched[watch] = None
        for watch in self._touched:
            for arm in watch.guard.unwinders.values():
                self._outbox.state(arm, now)
            if memory := watch.memory_if_due(now):
                self._remember(watch.name, memory)
        self._touched.clear()

    def announce(self, events: Iterable[AlarmEvent | RollSummary]) -> None:
        for event in events:
            if isinstance(event, RollSummary):
                self._recorder.batch.add_roll(event)
                continue
            self._outbox.alarm(event.alarm)
            self._recorder.batch.add_event(event)
            self.notifier.tell(event)
            if watch := self.watches.get(event.alarm.press):
                watch.must_remember, self._touched[watch] = True, None
            elif event.alarm.press == MONITORS:
                memory = PressMemory(int(time.time()), list(self._health.book))
                self._remember(MONITORS, msgspec.msgpack.encode(memory))

    def note(self, press: str, unwinder: str, kind: str, action: str, text: str, user: str) -> None:
        """Enter in the journal something that is no alarm."""
        wall = time.time()
        entry = JournalEntry(wall, wall, press, unwinder, kind, action, text, user=user or None)
        self._recorder.batch.journal.append(entry)

    def correct(self, alarm: Alarm) -> None:
        """Overwrite what an earlier run left retained on the broker, if it is no longer so."""
        book, key = (
            self.book_of(alarm.press, alarm.unwinder),
            (alarm.press, alarm.unwinder, alarm.kind),
        )
        if book is not None and book[key].state is State.NORMAL and not book[key].recorded:
            self._outbox.alarm(alarm)

    def sign_on(self) -> None:
        """Say everything again: the broker may have forgotten it."""
        self._outbox.start_afresh()
        for alarm in self.alarms():
            self._outbox.alarm(alarm)
        for watch in self.watches.values():
            watch.must_remember = watch.must_remember or self._config.monitor.redundant
            self._touched[watch] = None

    def sign_off(self, watches: Iterable[Watch], now: float) -> None:
        """The retained limit outlives the monitor, so it has to hold down to the splice."""
        for watch in watches:
            for arm in watch.guard.unwinders.values():
                arm.summarise()
                self._outbox.state(arm, now + 1)
            self.announce(watch.events(time.time(), can_hear=False))
            self._publish_limit(watch.name, watch.guard.fallback(), now + 1, time.time())
            watch.must_remember = True
            self._remember(watch.name, watch.memory_if_due(now) or b"")
            self._touched.pop(watch, None)

    def reconfigure(self, config: Config, notifier: Notifier | None, now: float) -> None:
        """`notifier` replaces the present one, if their settings differ."""
        owned = set(config.owned_presses)
        self.sign_off([watch for name, watch in self.watches.items() if name not in owned], now)
        self._config = self._outbox.config = config
        for name in self.watches.keys() & owned:
            self.watches[name].reconfigure(config, now)
        self._arrange(now)
        if notifier:
            self.notifier = notifier
            notifier.resume(self.alarms())

    def _arrange(self, now: float) -> None:
        self.watches = {
            name: self.watches.get(name) or Watch(self._config, name, self._recall(name), now)
            for name in self._config.owned_presses
        }
        # Staggered, so that a sample never waits behind the ticks of a whole plant.
        step_s = TICK_S / len(self.watches)
        self._ticks = deque((now + at * step_s, w) for at, w in enumerate(self.watches.values()))
        for watch in self.watches.values():
            self.announce(watch.orphans(time.time()))

    def _publish(self, watch: Watch, now: float, wall: float) -> None:
        if events := watch.events(wall, self._health.can_hear):
            self.announce(events)
        self._publish_limit(watch.name, watch.guard.limit(), now, wall)

    def _publish_limit(self, press: str, limit: SpeedLimit, now: float, wall: float) -> None:
        if self._outbox.limit(press, limit, now):
            record = LimitRecord(press, wall, limit.speed_limit_m_s, limit.reason, limit.limited_by)
            self._recorder.batch.limits.append(record)

    def _recall(self, name: str) -> PressMemory:
        return read_memory(self._recorder.recall(name), self._handed_over.get(name))

    def _remember(self, name: str, memory: bytes) -> None:
        self._recorder.remember(name, memory)
        if self._config.monitor.redundant:
            topic = self._topics.monitor_memory(self._id, name)
            self._link.publish(topic, memory, qos=1, retain=True)
