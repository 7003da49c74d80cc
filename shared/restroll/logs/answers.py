"""Assessments as JSON lines."""

from msgspec.json import encode
from msgspec.structs import astuple

from restroll.config.setup import Setup
from restroll.messages import ASSESSED, READINGS, Assessment, Document
from restroll.times import format_time

_COMPUTED = tuple((at, name) for at, name in enumerate(ASSESSED, 2) if name not in READINGS)
_WHOLE = 1.5 * 2.0**52  # adding it leaves no bits for decimals, which rounds without a call


class Answers:
    """Writes what `Assessment.document` gives, in a third of the time."""

    def __init__(self) -> None:
        self._setup: Setup | None = None
        self._document: Document = {}
        self._second, self._second_text = -1, ""

    def line(self, assessment: Assessment) -> bytes:
        document = self._document
        if assessment.setup is not self._setup:
            self._setup, self._document = assessment.setup, assessment.document()
            return encode(self._document) + b"\n"
        values = astuple(assessment)
        for at, name in _COMPUTED:
            value = values[at]
            document[name] = (
                (value * 1e5 + _WHOLE - _WHOLE) / 1e5 if type(value) is float else value
            )
        document["ts"] = self._time(assessment.ts)
        document["diameter_mm"], document["rpm"] = assessment.diameter_mm, assessment.rpm
        document["vibration_mm"] = assessment.vibration_mm
        return encode(document) + b"\n"

    def _time(self, ts: float) -> str:
        second = int(ts)
        milliseconds, rest = divmod(round((ts - second) * 1e6), 1000)
        if rest or not 0 <= milliseconds < 1000:
            return format_time(ts)
        if second != self._second:
            self._second, self._second_text = second, format_time(second)[:-4]
        return f"{self._second_text}{milliseconds:03}Z"
