"""A tap test's record, from a table, a sound file or the case itself, as even samples."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from restroll.calculators import rolls
from restroll.calculators.calculator import Files
from restroll.calculators.data_files import NamesAFile, Text, is_wav, read_wav
from restroll.documents import KeyProblem, Number
from restroll.errors import InputError, excerpt
from restroll.mechanics.checks import require
from restroll.mechanics.tap_record import Samples, evenly_sampled
from restroll.tables import Column

_LOWEST_RATE, _HIGHEST_RATE = 10, 1e6
_CHANNELS_TRIED = 3
_TIME = Column("time_s", ("t", "zeit", "timestamp", "elapsed", "elapsed time"), required=False)
_HAMMER = re.compile(r"force|hammer|kraft|trigger", re.IGNORECASE)


class RecordCase(NamesAFile):
    samples: list[Number] | None = Field(None, max_length=200_000)
    """Instead of a file: the record itself, in any unit."""
    sample_rate_hz: float | None = Field(None, strict=True, ge=_LOWEST_RATE, le=_HIGHEST_RATE)
    """For a record without times. It overrides a table's time column."""
    channel: Annotated[int, Field(strict=True, ge=1)] | Text | None = None
    """A header, or a number from 1 that does not count the time. Default: the loudest."""

    @model_validator(mode="after")
    def _has_one_record(self) -> Self:
        rolls.one_of(self, "file", "samples")
        if self.samples is not None and not self.sample_rate_hz:
            raise KeyProblem("sample_rate_hz", "missing; samples need it")
        return self


@dataclass(frozen=True)
class Record:
    channel: str
    values: Samples
    rate: float
    notes: list[str]


def read_records(case: RecordCase, files: Files) -> list[Record]:
    """The channels that may hold the ring-down, the likeliest first."""
    times, rate = None, case.sample_rate_hz
    notes: list[str] = []
    if case.file is None:
        channels = {"samples": np.array(case.samples, float)}
    elif is_wav(path := files(case.file)):
        channels, rate = read_wav(path)
        require(case.sample_rate_hz in (None, rate), f"sample_rate_hz: the file says {rate:g} Hz")
    else:
        channels, times, notes = _read_table(case, path)
    records = []
    for name in _likeliest(channels, case.channel):
        values, own = channels[name], list(notes)
        if times is not None:
            values, rate, gaps = evenly_sampled(times, values)
            if gaps:
                own.append(f"the record has {gaps} gap(s); only its liveliest stretch was used")
        if not rate or not _LOWEST_RATE <= rate <= _HIGHEST_RATE:
            raise InputError(
                f"the record's times give {rate:.4g} samples a second; name their unit in the "
                "header, such as time_ms, or give sample_rate_hz in a case file"
            )
        if len(channels) > 1 and case.channel is None:
            own.append(f"{excerpt(name)} was taken of {len(channels)}; choose another with channel")
        records.append(Record(name, values, rate, own))
    return records


def _read_table(
    case: RecordCase, path: Path
) -> tuple[dict[str, Samples], Samples | None, list[str]]:
    table = case.read_table(path, [] if case.sample_rate_hz else [_TIME], others=True)
    columns = {name: np.array(values) for name, values in table.others.items()}
    # Times and row numbers only rise, which no vibration does.
    rising = [n for n, each in columns.items() if each[-1] > each[0] and np.diff(each).min() >= 0]
    channels = {
        name: values
        for name, values in columns.items()
        if name not in rising and not _TIME.meaning_of(name)
    }
    require(bool(channels), f"{path}: has no column that vibrates, in plain signed numbers")
    if case.sample_rate_hz:
        return channels, None, table.notes
    if "time_s" in table:
        return channels, np.array(table["time_s"]), table.notes
    for name in rising:
        if np.any(np.diff(columns[name]) != 1):
            return channels, columns[name], [*table.notes, f"{excerpt(name)} was taken as time_s"]
    raise InputError(f"{path}: has no time column; give sample_rate_hz in a case file")


def _likeliest(channels: dict[str, Samples], chosen: int | str | None) -> list[str]:
    for name, values in channels.items():
        require(bool(np.all(np.abs(values) < 1e100)), f"{excerpt(name)} has values beyond reason")
    if chosen is None:
        loudness = {name: values.std() if values.size else 0 for name, values in channels.items()}
        ranked = sorted(channels, key=lambda name: (bool(_HAMMER.search(name)), -loudness[name]))
        return ranked[:_CHANNELS_TRIED]
    for number, name in enumerate(channels, 1):
        if str(chosen).casefold() in (name.casefold(), str(number)):
            return [name]
    listed = ", ".join(map(excerpt, list(channels)[:12]))
    raise InputError(f"channel: there is no {excerpt(chosen)}; there are: {listed}")
