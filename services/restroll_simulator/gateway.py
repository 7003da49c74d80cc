"""A simulated press's PLC gateway: the messages that it has to send, and when."""

import math
import secrets
from collections.abc import Iterator

import msgspec

from restroll.config import Config
from restroll.link import Message
from restroll.messages import Sample
from restroll.times import format_time
from restroll.topics import Topics
from restroll_simulator.arm import Stage
from restroll_simulator.limits import LimitReader
from restroll_simulator.plant import build_press, build_sensors, simulation_of

LONGEST_BACKLOG_S = 1.0  # after a stall, older samples are skipped rather than sent in a flood


class Gateway:
    """Times are seconds since the press started, unless they are called `epoch`."""

    def __init__(
        self, config: Config, press: str, *, seed: int | None = None, obey: bool | None = None
    ) -> None:
        truth = simulation_of(config, press)
        self.name = press
        self.press = build_press(config, press, obey=obey)
        self.limits = LimitReader(self.press)
        # Seeded by name, so that a press's noise does not depend on which others run.
        self._sensors = build_sensors(truth, None if seed is None else f"{seed}/{press}")
        self._topics = Topics(config.mqtt.prefix)
        self._rate = truth.sample_rate_hz
        self._samples = 0
        self._run_id = secrets.token_hex(4)  # not seeded: history must tell two runs' rolls apart
        self._announced: dict[str, int] = {}

    @property
    def next_due(self) -> float:
        """When the next sample is taken."""
        return self._samples / self._rate

    def announce_again(self) -> None:
        """After a new connection: the old one may have lost a roll message."""
        self._announced.clear()

    def run_until(self, now: float, start_epoch: float) -> Iterator[Message]:
        """Run the press and give what is due; a roll's message comes before its first sample."""
        backlog_from = now - max(LONGEST_BACKLOG_S, 1 / self._rate)
        self._samples = max(self._samples, math.ceil(backlog_from * self._rate))
        while (due := self.next_due) <= now:
            self._samples += 1
            self.press.step(max(due - self.press.time, 0.0))
            for name, arm in self.press.arms.items():
                if arm.stage is not Stage.EMPTY and self._announced.get(name) != arm.rolls_loaded:
                    self._announced[name] = arm.rolls_loaded
                    yield self._roll(name, arm.rolls_loaded)
                sample = self._sensors.read(arm, due)
                payload = _telemetry(sample, start_epoch + due)
                yield Message(self._topics.telemetry(self.name, name), payload)
        # Between samples too, or at a low sample rate a limit would be dated back to the last.
        self.press.step(max(now - self.press.time, 0.0))

    def _roll(self, unwinder: str, number: int) -> Message:
        payload = msgspec.json.encode({"roll_id": f"SIM-{self._run_id}-{unwinder}-{number}"})
        # Retained, so that a monitor that starts later knows the roll too.
        return Message(self._topics.roll(self.name, unwinder), payload, retained=True)


def _telemetry(sample: Sample, epoch: float) -> bytes:
    document: dict[str, str | float] = {"ts": format_time(round(epoch, 3))}
    for key, digits in (("diameter_mm", 2), ("rpm", 2), ("vibration_mm", 3)):
        if (value := getattr(sample, key)) is not None:
            document[key] = round(value, digits)
    return msgspec.json.encode(document)
