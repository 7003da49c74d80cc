"""How a plant's own messages map to readings, and how its PLC wants the limit."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from restroll import units
from restroll.config.source_paths import check_filter, parse_path
from restroll.documents import KeyProblem, Number, Positive, Table
from restroll.errors import excerpt
from restroll.times import parse_zone


def _units(dimension: str, to: str) -> dict[str, float]:
    return {unit: units.convert(1.0, unit, to) for unit in units.DIMENSIONS[dimension]}


VIBRATION_UNITS = (
    _units("length", "mm"),
    {"mm_s": 1.0, "um_s": 1e-3, "m_s": 1e3, "in_s": 25.4, "ips": 25.4},
    {"mm_s2": 1.0, "m_s2": 1e3, "in_s2": 25.4}
    | {"g": units.STANDARD_GRAVITY * 1e3, "mg": units.STANDARD_GRAVITY},
)
"""Displacement, velocity and acceleration, with the factors to mm, mm/s and mm/s²."""

READING_UNITS: dict[str, dict[str, float]] = {
    "diameter": _units("length", "mm"),
    "radius": _units("length", "mm"),
    "rpm": _units("frequency", "rpm") | {"rps": 60.0, "1_min": 1.0},
    "web_speed": _units("speed", "m_s"),
    "vibration": VIBRATION_UNITS[0] | VIBRATION_UNITS[1] | VIBRATION_UNITS[2],
    "running": {},
}
"""What a source can map, with the factors to the units of a sample."""


def _path(path: str) -> str:
    parse_path(path)
    return path


def _zone(name: str) -> str:
    parse_zone(name)
    return name


def _unit(text: str) -> str:
    return re.sub("[µμ]", "u", text).lower().replace("/", "_").replace("²", "2").replace("^", "")


def _edge(address: str) -> str:
    if not re.fullmatch(r"[^/+#]+(/[^/+#]+){1,2}", address) or not address.isprintable():
        raise ValueError(f"should be GROUP/NODE or GROUP/NODE/DEVICE, not {excerpt(address)}")
    return address


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


JsonPath = Annotated[str, AfterValidator(_path)]
JsonPaths = Annotated[list[JsonPath], BeforeValidator(_listed)]
TopicFilter = Annotated[str, AfterValidator(check_filter)]
Unit = Annotated[str, AfterValidator(_unit)]
Scalar = bool | int | str


class TelemetryTable(Table):
    """How text is read. A source's setting outranks its press's, and that the plant's."""

    time_zone: Annotated[str, AfterValidator(_zone)] | None = None
    """Of times without one. UTC if not set, so that no result depends on the machine."""
    decimal_comma: bool | None = Field(None, strict=True)
    day_first: bool | None = Field(None, strict=True)


class _Origin(Table):
    """Keys of a reading that its source can set for all of its readings."""

    topic: TopicFilter | None = None
    sparkplug: Annotated[str, AfterValidator(_edge)] | None = None
    records: JsonPath | None = None
    """Where a message holds a list of records, if it does."""
    where: dict[JsonPath, Scalar] = Field(default_factory=dict)
    value: JsonPaths = Field(default_factory=list)
    """Keys that hold the number where a path ends at an object."""
    time: JsonPaths = Field(default_factory=list)
    quality: JsonPaths = Field(default_factory=list)
    good: Annotated[list[Scalar], BeforeValidator(_listed), Field(min_length=1)] | None = None
    max_age_s: Positive | None = None


class ReadingTable(_Origin):
    path: JsonPath | None = None
    """Without one, the payload is a bare number."""
    metric: str | None = Field(None, min_length=1)
    unit: Unit | None = None
    scale: Number = 1
    offset: Number = 0
    """The reading in `unit` is the number sent, times `scale`, plus this."""


class VibrationTable(ReadingTable):
    form: Literal["peak", "peak_to_peak", "rms", "waveform"] = "peak"
    sample_rate_hz: float | None = Field(None, strict=True, ge=1, le=1e6)
    sample_rate_path: JsonPath | None = None

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        has_rate = bool(self.sample_rate_hz or self.sample_rate_path)
        if has_rate != (self.form == "waveform"):
            raise KeyProblem("sample_rate_hz", 'goes with form = "waveform": set both or neither')
        return self


class MetadataTable(Table):
    """A topic that lists the id of each tag. A path then picks by name: ``vals[id=@Name]``."""

    topic: TopicFilter
    path: JsonPath
    name: JsonPath = "name"
    id: JsonPath = "id"
    version: JsonPath | None = None
    data_version: JsonPath | None = None
    """Where a data message says which `version` of the metadata its ids belong to."""


class SourceTable(_Origin, TelemetryTable):
    diameter: ReadingTable | None = None
    radius: ReadingTable | None = None
    rpm: ReadingTable | None = None
    web_speed: ReadingTable | None = None
    vibration: VibrationTable | None = None
    running: ReadingTable | None = None
    """Whether this arm feeds the web, where web speed stands in for rpm."""
    metadata: MetadataTable | None = None

    def readings(self) -> dict[str, ReadingTable]:
        """The mapped readings, each completed with what the source sets for all."""
        shared = {key: getattr(self, key) for key in _Origin.model_fields}
        return {
            name: own.model_copy(
                update={key: shared[key] for key in shared.keys() - own.model_fields_set}
            )
            for name in READING_UNITS
            if (own := getattr(self, name)) is not None
        }

    def topics(self) -> list[str]:
        """What to subscribe to, the metadata first. Nothing for a Sparkplug source."""
        topics = [self.metadata and self.metadata.topic]
        topics += [reading.topic for reading in self.readings().values()]
        return list(dict.fromkeys(topic for topic in topics if topic))

    @property
    def is_sparkplug(self) -> bool:
        return any(reading.sparkplug for reading in self.readings().values())

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.diameter is None) == (self.radius is None):
            raise KeyProblem("diameter", "map either diameter or radius")
        if self.rpm is None and self.web_speed is None:
            raise KeyProblem("rpm", "missing; map it, or web_speed to stand in for it")
        if self.running and self.rpm:
            raise KeyProblem("running", "is only for an arm without rpm")
        places: dict[str, str] = {}
        for name, reading in self.readings().items():
            _check_unit(name, reading)
            self._check_place(name, reading)
            place = repr(reading.model_dump(include=_PLACE))
            if places.setdefault(place, name) != name:
                raise KeyProblem(name, f"is read from the same place as {places[place]}")
        return self

    def _check_place(self, name: str, reading: ReadingTable) -> None:
        if not self.is_sparkplug:
            if reading.metric:
                raise KeyProblem((name, "metric"), 'needs sparkplug = "GROUP/NODE"; JSON has path')
            if not reading.topic:
                raise KeyProblem((name, "topic"), "missing, here and in the source")
            return
        for key in ("topic", "path", "records", "where", "value", "time", "quality"):
            if getattr(reading, key):
                raise KeyProblem((name, key), "has no meaning in a Sparkplug source")
        for key in ("sparkplug", "metric"):
            if not getattr(reading, key):
                raise KeyProblem((name, key), "missing")
        if self.metadata:
            raise KeyProblem("metadata", "has no meaning in a Sparkplug source")
        if isinstance(reading, VibrationTable) and reading.sample_rate_path:
            raise KeyProblem((name, "sample_rate_path"), "a Sparkplug source needs sample_rate_hz")


_PLACE = {"topic", "sparkplug", "records", "where", "path", "value", "metric"}


def _check_unit(name: str, reading: ReadingTable) -> None:
    known = READING_UNITS[name]
    if reading.scale == 0:
        raise KeyProblem((name, "scale"), "0 would make every reading the same")
    # No unit is assumed: metres taken for millimetres would hide any vibration.
    if reading.unit not in known and (reading.unit or name not in ("rpm", "running")):
        problem = f"{excerpt(reading.unit)} is no unit of {name}" if reading.unit else "missing"
        raise KeyProblem((name, "unit"), f"{problem}; known: {', '.join(known) or 'none'}")


class SparkplugTable(Table):
    host_id: str | None = Field(None, pattern=r"^[\w.\-]{1,64}$")
    """If set, the monitor announces itself on ``spBv1.0/STATE/<host_id>``."""


class LimitOutputTable(Table):
    """The press's limit as a bare number, for a PLC that cannot parse JSON."""

    topic: TopicFilter
    unit: Unit
    scale: Positive = 1
    decimals: int = Field(0, strict=True, ge=0, le=6)
    decimal_comma: bool = Field(False, strict=True)
    retain: bool = Field(False, strict=True)
    """Off, because a bare number cannot say how long it is valid."""

    def payload(self, speed_limit_m_s: float) -> bytes:
        """The limit in `unit`, times `scale`, rounded down."""
        limit = speed_limit_m_s if 0 < speed_limit_m_s < math.inf else 0.0
        # In fractions, so that binary dust makes neither 899 of 15 m/s nor 900 of a little less.
        per_m_s = Fraction(units.convert(1.0, "m_s", self.unit)).limit_denominator(10**6)
        exact = Fraction(str(limit)) * per_m_s * Fraction(str(self.scale))
        text = f"{Decimal(f'{math.floor(exact * 10**self.decimals)}e-{self.decimals}'):f}"
        return (text.replace(".", ",") if self.decimal_comma else text).encode()

    @model_validator(mode="after")
    def _can_be_published(self) -> Self:
        if re.search(r"[+#]|^\$", self.topic):
            raise KeyProblem("topic", "a topic to publish on has no wildcard and no leading $")
        if self.unit not in (known := READING_UNITS["web_speed"]):
            raise KeyProblem("unit", f"{excerpt(self.unit)} is no speed; known: {', '.join(known)}")
        return self
