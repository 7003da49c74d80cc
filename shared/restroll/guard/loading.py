"""Which roll is loaded, from roll messages and from what the diameter shows."""

from msgspec import Struct

from restroll.config import Config
from restroll.config.setup import Setup
from restroll.errors import InputError
from restroll.guard.figures import Figures
from restroll.guard.lookahead import LookAhead
from restroll.guard.machine import MachineRules, ceiling
from restroll.guard.roll import Roll, Tally
from restroll.guard.sensors import SensorWatch
from restroll.messages import LoadedRoll, RollSummary


class LoadingMemory(Struct):
    roll: Roll
    description: dict[str, str | float | None]
    announced: dict[str, str | float | None] | None
    reference_hz: float


class Loading:
    """The loaded roll, its setup, and the parts of the guard that are made for that setup."""

    def __init__(self, config: Config, press: str, unwinder: str) -> None:
        self.summaries: list[RollSummary] = []
        self.roll = Roll()
        self._config = config
        self._default = Setup.configured(config, press, unwinder)
        self._announced: LoadedRoll | None = None
        self._use(self._default)

    def announce(self, message: LoadedRoll, is_running: bool) -> None:
        """Take a roll message. Raises InputError, and changes nothing, if it cannot be used."""
        is_named = message.roll_id is not None
        is_repeat = message == self._announced  # retained, or sent on every PLC cycle
        if is_repeat and is_named:
            return
        if is_repeat or (is_named and message.roll_id == self.setup.roll_id):
            self._amend(self.setup.with_roll(self._config, **message.model_dump()))
        else:
            setup = self._default.with_roll(self._config, **message.model_dump())
            old, track = self.roll, self.roll.follower.track
            if old.is_young and not old.was_announced and self.setup.roll_id is None:
                self.roll = Roll(tally=old.tally, was_announced=True)
            else:
                self.summarise()
                self.roll = Roll(was_announced=True)
            if is_running and track is not None and track.caliper is not None:
                # Paper is still coming off, so the message may be early. What this roll has
                # shown stays in force until the diameter confirms the change.
                self.roll.follower, self.roll.follower.stood = old.follower, True
                self.roll.learner = old.learner
                self.roll.vibration_cap_m_s = old.vibration_cap_m_s
            self._amend(setup)
        self._announced = message

    def detect_new_roll(self) -> None:
        """The diameter shows a new roll."""
        if self.roll.was_announced and self.roll.is_young:
            tally = self.roll.tally
            self.roll = Roll(was_announced=True, tally=tally and Tally(tally.started, 0.0))
            self._use(self.setup)
            return
        self.summarise()
        self.roll = Roll()
        # Nobody has said what it is: like the last one or as configured, whichever is less safe.
        like_last = self.setup.with_roll(self._config)
        is_weaker = self.look_ahead.floor(1) < LookAhead(self._default).floor(1)
        self._use(like_last if is_weaker else self._default)

    def summarise(self) -> None:
        """Sum the roll up as far as it has run. A later summary replaces an earlier one."""
        self.roll.learner.judge()
        if summary := self.roll.summary(self.setup):
            self.summaries.append(summary)

    def memory(self) -> LoadingMemory:
        unwinder = self.setup.unwinder
        description = {
            "roll_id": self.setup.roll_id,
            "core": unwinder.core,
            "paper": unwinder.paper,
            "roll_width_mm": unwinder.roll_width_mm,
        }
        # What was taken from the configuration follows the configuration when that changes.
        default = self._default.unwinder
        given = {k: v for k, v in description.items() if v != getattr(default, k, None)}
        announced = self._announced.model_dump() if self._announced else None
        return LoadingMemory(self.roll, given, announced, self._reference_hz())

    def recall(self, memory: LoadingMemory) -> None:
        """Go on with a remembered roll, also under a changed configuration."""
        self.roll = memory.roll
        self._announced = LoadedRoll.parse(memory.announced, "roll") if memory.announced else None
        message = LoadedRoll.parse(memory.description, "roll")
        try:
            self._use(self._default.with_roll(self._config, **message.model_dump()))
        except InputError:  # its core or paper has left the configuration
            self._use(self._default.with_roll(self._config, roll_id=message.roll_id))
        self._rescale_from(memory.reference_hz)

    def reconfigure(self, config: Config) -> None:
        """Go on with the same roll under another configuration."""
        memory, setup = self.memory(), self.setup
        self._config = config
        self._default = Setup.configured(config, setup.press_name, setup.unwinder_name)
        self.recall(memory)

    def _amend(self, setup: Setup) -> None:
        if (setup.roll_id, setup.parameters) != (self.setup.roll_id, self.setup.parameters):
            before = self._reference_hz()
            self._use(setup)
            self._rescale_from(before)

    def _rescale_from(self, reference_hz: float) -> None:
        if reference_hz != self._reference_hz():
            self.roll.learner.rescale(self._reference_hz() / reference_hz)

    def _reference_hz(self) -> float:
        return self.setup.model.natural_frequency(self.setup.splice_diameter)

    def _use(self, setup: Setup) -> None:
        self.setup, self.figures = setup, Figures(setup)
        self.look_ahead = LookAhead(setup)
        self.sensors = SensorWatch(setup)
        self.machine, self.ceiling = MachineRules(setup), ceiling(setup.press)
