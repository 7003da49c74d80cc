"""How one sender writes numbers and times."""

from datetime import UTC
from typing import Self

from restroll.config import Config
from restroll.config.sources import TelemetryTable
from restroll.errors import InputError
from restroll.numerals import PADDING, AmbiguousNumber, parse_number
from restroll.times import AmbiguousDate, TimeReader, parse_zone


class Dialect:
    """Remembers the last time it read, so each sender needs its own."""

    def __init__(self, settings: TelemetryTable | None = None) -> None:
        self._decimal_comma = settings.decimal_comma if settings else None
        zone = parse_zone(settings.time_zone) if settings and settings.time_zone else UTC
        self._times = TimeReader(zone, settings.day_first if settings else None)

    @classmethod
    def of(cls, config: Config, press: str, source: TelemetryTable | None = None) -> Self:
        """With the plant's settings, outranked by the press's and then by the source's."""
        settings = {
            key: value
            for table in (config.telemetry, config.presses[press].telemetry, source)
            for key in TelemetryTable.model_fields
            if (value := getattr(table, key, None)) is not None
        }
        return cls(TelemetryTable.model_construct(**settings))

    def number(self, value: object) -> float | None:
        """A finite number, or None for an unknown one."""
        try:
            return parse_number(value, self._decimal_comma)
        except AmbiguousNumber as error:
            raise InputError(f"{error}: {_advice('decimal_comma')}") from None

    def time(self, value: object, arrived: float) -> float | None:
        """Epoch seconds, or None where the sender left its time empty."""
        if value is None or (isinstance(value, str) and not value.strip(PADDING)):
            return None
        try:
            return self._times.read(value, arrived)
        except AmbiguousDate as error:
            raise InputError(f"{error}: {_advice('day_first')}") from None


def _advice(setting: str) -> str:
    return f"set {setting} to true or false under [telemetry] or [presses.NAME.telemetry]"
