"""One mapped reading of one unwinder, whether JSON or Sparkplug carries it."""

import math
from importlib import import_module

from msgspec import Struct

from restroll.config import Config
from restroll.config.sources import READING_UNITS, ReadingTable, SourceTable, VibrationTable
from restroll.ingest.dialect import Dialect
from restroll.ingest.samples import finite
from restroll.ingest.vibration import Amplitudes, Block, VibrationForm, read_block

_FLAGS = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0}


class Channel:
    def __init__(self, config: Config, press: str, source: SourceTable, name: str) -> None:
        self.name = name
        self.table: ReadingTable = source.readings()[name]
        table = self.table
        self.reading = "diameter" if name == "radius" else name
        self.origin = table.sparkplug or table.topic or ""
        self.dialect = Dialect.of(config, press, source)
        # Sparkplug sends only changes, but says when a value stops being true.
        usual_s = math.inf if table.sparkplug else config.presses[press].telemetry_timeout_s
        self.max_age_s = table.max_age_s or usual_s
        self.form: VibrationForm | None = None
        self._factor = READING_UNITS[name].get(table.unit or "", 1.0) * (1 + (name == "radius"))
        self._rate_hz: float | None = None
        if isinstance(table, VibrationTable):
            self.form = VibrationForm.of(table.form, table.unit or "")
            self._factor, self._rate_hz = 1.0, table.sample_rate_hz
            if self.form.is_waveform:  # its offset drops out of every amplitude
                self.form = self.form._replace(factor=self.form.factor * table.scale)
                import_module("restroll.ingest.waveform")  # now, so that no sample waits for numpy
        usual = [192] if table.sparkplug else [True, "good"]
        self._good = {as_text(flag).lower() for flag in table.good or usual}

    @property
    def is_waveform(self) -> bool:
        return self.form is not None and self.form.is_waveform

    def is_good(self, quality: object) -> bool:
        """A value that comes without a flag is good."""
        return quality is None or as_text(quality).lower() in self._good

    def read(self, written: object, rate: object = None) -> float | Block | None:
        """In a sample's unit; vibration stays in its own form. Raises InputError."""
        if self.is_waveform:
            return read_block(written, self.dialect.number(rate) or self._rate_hz, self.dialect)
        if self.name == "running":
            written = _FLAGS.get(as_text(written).lower(), written)
        scaled = finite(self.dialect.number(written), self.table.scale, self.table.offset)
        return finite(scaled, self._factor)


class Report(Struct, gc=False):
    """What a message said of one reading. A `value` of None says that it is unknown."""

    channel: Channel
    value: float | Block | None
    ts: float | None
    at: float = 0.0
    """When it was taken, on the monotonic clock."""
    superseded_ts: float = math.inf
    """When a newer value took its place, if that one came first."""
    amplitudes: Amplitudes | None = None


def as_text(value: object) -> str:
    """To compare ids and flags, which gateways write as 7, 7.0 or "7"."""
    if isinstance(value, str):
        return value.strip(" \0")
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value) if isinstance(value, int | float) else ""
