"""What the keys of a sample on the standard topic mean."""

import re
from functools import lru_cache
from typing import NamedTuple

from restroll.config.sources import READING_UNITS
from restroll.ingest.vibration import VibrationForm

_LONGEST_KEY = 64
_PUNCTUATION = re.compile(r"[\W_]")
_FORMS = {
    "": "peak", "peak": "peak", "pk": "peak", "pp": "peak_to_peak", "pkpk": "peak_to_peak",
    "p2p": "peak_to_peak", "peak_to_peak": "peak_to_peak", "rms": "rms", "waveform": "waveform",
}  # fmt: skip


class Meaning(NamedTuple):
    rank: int
    """Of several keys for one reading, the lowest that has a value counts."""
    reading: str
    factor: float = 1.0
    form: VibrationForm | None = None


def meaning_of(key: str) -> Meaning | None:
    """Letter case and punctuation do not count: ``Diameter [mm]`` is ``diameter_mm``."""
    return _cached_meaning(key) if len(key) <= _LONGEST_KEY else None


@lru_cache(maxsize=1024)
def _cached_meaning(key: str) -> Meaning | None:
    return _MEANINGS.get(_squashed(key))


def _squashed(key: str) -> str:
    return _PUNCTUATION.sub("", key.lower().replace("µ", "u").replace("μ", "u").replace("²", "2"))


def _meanings() -> dict[str, Meaning]:
    keys: list[tuple[str, str, float, VibrationForm | None]] = [
        (key, reading, 1.0, None)
        for key, reading in (
            ("ts", "ts"),
            ("timestamp", "timestamp"),
            ("diameter_mm", "diameter_mm"),
            ("rpm", "rpm"),
            ("web_speed_m_s", "web_speed_m_s"),
            ("sample_rate_hz", "sample_rate_hz"),
        )
    ]
    keys.append(("sample_rate_khz", "sample_rate_hz", 1e3, None))
    for stem, units, reading, times in (
        ("diameter", "diameter", "diameter_mm", 1),
        ("radius", "radius", "diameter_mm", 2),
        ("rotation", "rpm", "rpm", 1),
        ("web_speed", "web_speed", "web_speed_m_s", 1),
    ):
        for unit, factor in READING_UNITS[units].items():
            keys.append((stem + unit, reading, times * factor, None))
    for unit in ("mm", *READING_UNITS["vibration"]):
        for word, name in _FORMS.items():
            form = VibrationForm.of(name, unit)
            for key in (f"vibration{word}{unit}", f"vibration{unit}{word}"):
                keys.append((key, "vibration", 1.0, form))
    meanings: dict[str, Meaning] = {}
    for rank, (key, reading, factor, vibration) in enumerate(keys):
        meanings.setdefault(_squashed(key), Meaning(rank, reading, factor, vibration))
    return meanings


_MEANINGS = _meanings()
