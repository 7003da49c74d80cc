"""Recorded samples through the real guard once more, with some parameters changed."""

import math

from msgspec.structs import replace
from pydantic import BaseModel, ConfigDict, Field, model_validator

from restroll.config import Config
from restroll.config.file import not_defined
from restroll.config.materials import ChuckFactor, CoreTable, SafetyFactor
from restroll.config.setup import Setup
from restroll.errors import InputError
from restroll.guard import UnwinderGuard
from restroll.messages import AlarmChange, Assessment, LoadedRoll, Sample

_DESCRIBED_CORE = "what-if"


class Changes(BaseModel):
    """What is not given stays as it was recorded."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    safety_factor: SafetyFactor | None = None
    chuck_factor: ChuckFactor | None = None
    """One value, or a curve over rest paper."""
    core: str | None = Field(None, max_length=200)
    """The name of a core in today's configuration."""
    core_data: CoreTable | None = None
    """Instead: a core that is not configured, with the keys of a [cores] table."""
    ignore_vibration: bool = Field(False, strict=True)
    """Leave the recorded vibration out, to see the model alone."""

    @model_validator(mode="after")
    def _has_one_core(self) -> "Changes":
        if self.core is not None and self.core_data is not None:
            raise ValueError("give core or core_data, not both")
        return self


class Rerun:
    """Takes samples in the order of their arrival, each with the setup that was stored with it."""

    def __init__(self, changes: Changes, cores: dict[str, CoreTable]) -> None:
        if changes.core is not None and changes.core not in cores:
            raise InputError(f"core: {not_defined('core', changes.core, cores)}")
        self._changes = changes
        self._core = changes.core_data if changes.core is None else cores[changes.core]
        self._recorded: Setup | None = None
        self._guard: UnwinderGuard | None = None
        self._now = -math.inf

    def assess(
        self, sample: Sample, recorded: Setup, held_s: float
    ) -> tuple[Assessment, list[AlarmChange]]:
        """The assessment, and the alarm changes that came with it."""
        now = max(sample.arrived, self._now)
        timeout_s = recorded.press.telemetry_timeout_s
        if self._guard and now - self._now > timeout_s:
            self._guard.tick(self._now + timeout_s + 1e-3)
        self._now = now
        if self._guard is None or recorded is not self._recorded:
            self._guard = self._set_up(self._changed(recorded), now)
            self._recorded = recorded
        guard = self._guard
        result = guard.assess(self._as_it_would_read(sample, recorded), now, held_s=held_s)
        if _material(guard.setup) != _material(self._wanted):
            # It has seen a new roll and guessed what that is; the record knows.
            guard.load_roll(_message(self._wanted))
        return result, [event for event in guard.take_events() if isinstance(event, AlarmChange)]

    def _set_up(self, wanted: Setup, now: float) -> UnwinderGuard:
        guard, self._wanted = self._guard, wanted
        if guard is not None and self._is_only_another_roll(guard.setup, wanted):
            is_announced = wanted.roll_id not in (None, guard.setup.roll_id)
            if is_announced or _material(wanted) != _material(guard.setup):
                guard.load_roll(_message(wanted))
            return guard
        # Any other change came with a restart of the monitor.
        name, table = wanted.unwinder_name, wanted.unwinder
        self._config = Config.model_construct(
            cores={table.core: wanted.core},
            papers={table.paper: wanted.paper},
            presses={wanted.press_name: wanted.press},
        )
        successor = UnwinderGuard(self._config, wanted.press_name, name, now)
        if guard is not None:
            successor.recall(guard.memory())
        if _message(successor.setup) != _message(wanted):
            successor.load_roll(_message(wanted))
        return successor

    def _is_only_another_roll(self, present: Setup, wanted: Setup) -> bool:
        self._config.cores.setdefault(wanted.unwinder.core, wanted.core)
        self._config.papers.setdefault(wanted.unwinder.paper, wanted.paper)
        try:
            rolled = present.with_roll(self._config, **_message(wanted).model_dump())
        except InputError:
            return False
        return rolled.parameters == wanted.parameters

    def _changed(self, recorded: Setup) -> Setup:
        changes, parameters = self._changes, dict(recorded.parameters)
        factors = changes.model_dump(include={"safety_factor", "chuck_factor"}, exclude_none=True)
        unwinder = parameters["unwinder"] = parameters["unwinder"] | factors
        if self._core is not None:
            parameters["core"] = self._core.model_dump(exclude_none=True)
            unwinder["core"] = changes.core or _DESCRIBED_CORE
            if splice_mm := recorded.unwinder.splice_diameter_mm:
                unwinder["splice_diameter_mm"] = round(self._diameter(splice_mm, recorded), 6)
        return Setup.stored(
            recorded.press_name, recorded.unwinder_name, recorded.roll_id, parameters
        )

    def _as_it_would_read(self, sample: Sample, recorded: Setup) -> Sample:
        if self._changes.ignore_vibration:
            sample = replace(sample, vibration_mm=None)
        if self._core is None or not sample.diameter_mm or not 1 < sample.diameter_mm < 1e5:
            return sample
        diameter = self._diameter(sample.diameter_mm, recorded)
        rpm = sample.rpm and sample.rpm * (sample.diameter_mm / diameter)
        return replace(sample, diameter_mm=diameter, rpm=rpm)

    def _diameter(self, diameter_mm: float, recorded: Setup) -> float:
        """Of the same length of web on the other core."""
        old = recorded.core_diameter_mm
        new = self._core.outer_diameter_mm if self._core else old
        if new == old:
            return diameter_mm
        if diameter_mm < old:
            return diameter_mm * new / old
        return math.sqrt(diameter_mm**2 - old**2 + new**2)


def _material(setup: Setup) -> tuple[str, str, float]:
    return setup.unwinder.core, setup.unwinder.paper, setup.unwinder.roll_width_mm


def _message(setup: Setup) -> LoadedRoll:
    core, paper, width = _material(setup)
    return LoadedRoll(roll_id=setup.roll_id, core=core, paper=paper, roll_width_mm=width)
