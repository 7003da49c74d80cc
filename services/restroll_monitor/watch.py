"""One press under watch: its guard, its alarms, and what has to outlive the process."""

import logging
import random
from collections.abc import Iterator
from dataclasses import dataclass

import msgspec
from msgspec import Raw, Struct
from msgspec.structs import replace

from restroll.alarms import Alarm, AlarmBook, AlarmEvent, State
from restroll.config import Config
from restroll.errors import InputError
from restroll.guard import PressGuard, UnwinderGuard
from restroll.guard.unwinder import Memory
from restroll.messages import AlarmChange, AlarmKind, RollSummary, Severity

log = logging.getLogger(__name__)

REMEMBER_EVERY_S = 10.0
REMEMBER_AT_MOST_EVERY_S = 0.25  # for a limit that keeps falling; alarms and rolls never wait


class PressMemory(Struct):
    """Stored as MessagePack: give each new field a default."""

    revision: int = 0
    alarms: list[Alarm] = []
    arms: dict[str, Raw] = {}


def read_memory(*stored: bytes | None) -> PressMemory:
    """The newest of several copies."""
    memories = [PressMemory()]
    for data in filter(None, stored):
        try:
            memories.append(msgspec.msgpack.decode(data, type=PressMemory))
        except msgspec.DecodeError as error:
            log.warning("Saved alarm states cannot be read and are left aside: %s", error)
    return max(memories, key=lambda memory: memory.revision)


@dataclass(slots=True)
class Counts:
    samples: int = 0
    last_seen: float | None = None


class Watch:
    def __init__(self, config: Config, press: str, memory: PressMemory, now: float) -> None:
        self.name = press
        self.guard = PressGuard(config, press, now)
        self.book = AlarmBook(memory.alarms)
        self.counts = {name: Counts() for name in self.guard.unwinders}
        self.must_remember = False
        self._revision, self._remembered_at, self._look_at = memory.revision, now, now
        self._routine_s = REMEMBER_EVERY_S * random.uniform(0.5, 1)  # so that presses take turns
        self._lessons: list[object] = []
        self._held_back: dict[str, AlarmChange] = {}
        for name in memory.arms.keys() & self.guard.unwinders.keys():
            try:
                arm = msgspec.msgpack.decode(memory.arms[name], type=Memory)
                # The book decides: a silence that was held back from it starts afresh.
                active = (a for a in self.book if a.active and a.unwinder == name)
                arm.severities = {alarm.kind: alarm.severity for alarm in active}
                self.guard.unwinders[name].recall(arm)
            except (msgspec.DecodeError, InputError) as error:
                log.warning("%s/%s starts afresh; its memory is unusable: %s", press, name, error)

    def reconfigure(self, config: Config, now: float) -> None:
        self.guard.reconfigure(config, now)
        self.counts = {name: self.counts.get(name) or Counts() for name in self.guard.unwinders}

    def events(self, wall: float, can_hear: bool) -> list[AlarmEvent | RollSummary]:
        """What has happened since this was last asked.

        Unless the monitor `can_hear`, silence is the broker's fault and not each unwinder's.
        """
        found: list[AlarmEvent | RollSummary | None] = []
        for name, arm in self.guard.unwinders.items():
            for event in arm.take_events():
                if isinstance(event, RollSummary):
                    found.append(event)
                elif event.kind is AlarmKind.TELEMETRY_LOST and event.active:
                    # An unwinder that was never heard has no clock of its own.
                    self._held_back[name] = event if arm.latest else replace(event, ts=wall)
                else:
                    if event.kind is AlarmKind.TELEMETRY_LOST:
                        self._held_back.pop(name, None)
                    found.append(self.book.apply(event, wall))
            if can_hear and name in self._held_back:
                found.append(self.book.apply(self._held_back.pop(name), wall))
        return [event for event in found if event] if found else []

    def tick(self, now: float, wall: float) -> list[AlarmEvent]:
        """Let time pass for the guard and for the shelves."""
        self.guard.tick(now)
        events = self.book.expire(wall)
        for name, arm in self.guard.unwinders.items():
            # The one alarm that stays on an idle arm can do no harm until the arm runs.
            key = (self.name, name, AlarmKind.CHUCK_SOFT)
            if key[2] in arm.alarms and (
                event := self.book.suppress(key, "The arm is idle." if arm.is_idle else None, wall)
            ):
                events.append(event)
        return events

    def orphans(self, wall: float) -> Iterator[AlarmEvent]:
        """End the alarms that no guard stands behind: their unwinder or its memory has gone."""
        for alarm in self.book:
            arm = self.guard.unwinders.get(alarm.unwinder)
            if arm is None or (alarm.active and alarm.kind not in arm.alarms):
                key, text = (self.name, alarm.unwinder, alarm.kind), "It is no longer watched."
                if event := self.book.observe(key, Severity.NONE, text, wall, wall):
                    yield event

    def memory_if_due(self, now: float) -> bytes | None:
        if not self.must_remember and now < self._look_at:
            return None
        waited, self._look_at = now - self._remembered_at, now + REMEMBER_AT_MOST_EVERY_S
        lessons = [_lessons(arm) for arm in self.guard.unwinders.values()]
        if not self.must_remember and waited < self._routine_s and lessons == self._lessons:
            return None
        self.must_remember, self._remembered_at, self._lessons = False, now, list(lessons)
        self._revision += 1
        encode = msgspec.msgpack.encode
        arms = {name: Raw(encode(arm.memory())) for name, arm in self.guard.unwinders.items()}
        alarms = [alarm for alarm in self.book if alarm.state is not State.NORMAL]
        return encode(PressMemory(self._revision, alarms, arms))


def _lessons(arm: UnwinderGuard) -> object:
    """What a restart must not forget, because forgetting it could lift the limit."""
    cap = arm.limit if arm.limiter.reason == "vibration" else None
    return arm.setup, arm.is_idle, arm.limiter.floor(), cap
