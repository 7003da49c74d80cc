"""What a header says: which quantity, in which unit."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from restroll import units

_SIGNS = str.maketrans(
    {"μ": "u", "ø": " diameter ", "⌀": " diameter ", "∅": " diameter ", '"': " in ", "%": " pct "}
    | {"°": " deg "}
)
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_BRACKETS = re.compile(r"(.*?)[(\[{<](.*)[)\]}>]\s*", re.DOTALL)
_FILLERS = frozenset(("actual", "act", "measured", "value", "pv", "ist", "istwert", "the", "of"))
_UNIT_WORDS = {
    spelling: unit
    for unit, spellings in {
        "": "per pro",
        "m": "meter meters metre metres",
        "mm": "millimeter millimeters millimetre millimetres",
        "cm": "centimeter centimeters centimetre centimetres",
        "um": "micron microns micrometer micrometers micrometre micrometres",
        "in": "inches zoll",
        "mil": "thou",
        "ft": "feet foot",
        "s": "sec secs second seconds sek sekunden",
        "ms": "msec millis millisecond milliseconds",
        "us": "usec microsecond microseconds",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "days": "d day",
        "n": "newton newtons",
        "lb": "lbs",
    }.items()
    for spelling in spellings.split()
}
_MORE_UNITS: dict[str, dict[str, float]] = {
    "time": {"us": 1e-6, "ns": 1e-9},
    "speed": {"ips": 0.0254, "um_s": 1e-6},
    "acceleration": {"g": units.STANDARD_GRAVITY, "m_s_2": 1, "mm_s_2": 1e-3},
    "force": {"dan": 10, "lb": units.DIMENSIONS["force"]["lbf"]},
    "frequency": dict.fromkeys(
        ("1_min", "min_1", "r_min", "u_min", "rev_min", "revs_min", "tr_min", "upm"), 1 / 60
    )
    | dict.fromkeys(("1_s", "s_1", "r_s", "rev_s", "rps"), 1),
}
# What turns each measure of a sine's size into zero to peak.
_AMPLITUDES = (
    (re.compile(r"(^|_)(p_?p|pk_?pk|p2p|ptp|peak_(to_)?peak)(?=_|$)"), 0.5),
    (re.compile(r"(^|_)(rms|eff)(?=_|$)"), math.sqrt(2)),
    (re.compile(r"(^|_)((0|o|zero)_?(to_)?(p|pk|peak)|pk|peak)(?=_|$)"), 1.0),
)


class Meaning(NamedTuple):
    """How a header names a column."""

    factor: float | None
    """Into the column's own unit; None where the unit is not one that it can have."""
    unit: str
    """Empty where the header gives none."""
    rank: int
    """Of two headers for one column, the lower rank is taken."""
    amplitude: float | None = None
    """The part of `factor` that is due to p-p, RMS or peak, where the header says which."""


@dataclass(frozen=True, eq=False)
class Column:
    """A column to look for."""

    key: str
    """Ends in the unit that values are converted to, such as ``time_s``. Without a unit, such as
    ``cycles``, values are taken as they are, whatever unit the header gives."""
    names: tuple[str, ...] = ()
    """Other usual names, without units, the likeliest first. Case and punctuation do not count."""
    required: bool = True
    needs_unit: bool = False
    """Refuse a header without a unit, rather than take the key's unit and say so in a note."""
    is_amplitude: bool = False
    """The header may say p-p, RMS or peak; values are converted to zero to peak."""
    vague_names: tuple[str, ...] = ()
    """Names that mean this column only together with one of its units, such as "speed"."""
    largest: float | None = None
    """No true value is larger, which can show that 191.500 has decimals and not thousands."""
    qualifiers: str = ""
    """A pattern for words that may stand beside the name, such as the number of a probe."""

    @cached_property
    def unit(self) -> str | None:
        return units.split_key(self.key)[1]

    @cached_property
    def _ranks(self) -> dict[str, int]:
        names = [units.split_key(self.key)[0], *self.names, *self.vague_names]
        return {"".join(words(name)): rank for rank, name in reversed(list(enumerate(names, 1)))}

    @cached_property
    def _factors(self) -> dict[str, float]:
        name, known = next(item for item in units.DIMENSIONS.items() if self.unit in item[1])
        own = known[self.unit or ""]
        return {unit: size / own for unit, size in (known | _MORE_UNITS.get(name, {})).items()}

    def meaning_of(self, header: str) -> Meaning | None:
        """None if the header names something else.

        >>> Column("time_s").meaning_of("Time [ms]").factor
        0.001
        """
        if header == self.key:
            return Meaning(1.0, self.unit or "", 0)
        name, bracketed = split_header(header[:200])
        found = self._qualified(name, bracketed)
        tag = re.split(r"[.\\:/]", name)[-1]  # the end of a path such as PLC1.Arm.Diameter
        if found is None and tag != name and (len(tag.strip()) > 2 or tag == self.key):
            found = self._qualified(tag, bracketed)
            return found and found._replace(rank=found.rank + 1000)
        return found

    def in_unit(self, rest: list[str], rank: int = 0) -> Meaning:
        """For a header in which these words follow the name."""
        if rest[:1] in (["in"], ["en"]) and len(rest) > 1:
            without = self.in_unit(rest[1:], rank)  # "Diameter in mm"
            if without.factor is not None and without.unit:
                return without
        unit = "_".join(filter(None, (_UNIT_WORDS.get(word, word) for word in rest)))
        scale = None
        for pattern, share in _AMPLITUDES if self.is_amplitude else ():
            if scale is None and pattern.search(unit):
                unit, scale = pattern.sub("", unit, 1).strip("_"), share
        factor = self._factors.get(unit) if unit and self.unit else 1.0
        return Meaning(factor and factor * (scale or 1.0), unit, rank, scale)

    def _qualified(self, name: str, bracketed: str) -> Meaning | None:
        parts = words(name), words(bracketed)
        found = self._meaning(*parts)
        if not self.qualifiers or (found and found.factor):
            return found
        bare = [word for word in parts[0] if not re.fullmatch(self.qualifiers, word)]
        unit = [
            word for word in parts[1] if word.isdigit() or not re.fullmatch(self.qualifiers, word)
        ]
        return self._meaning(bare, unit) or found

    def _meaning(self, name: list[str], bracketed: list[str]) -> Meaning | None:
        if "".join(name) not in self._ranks:
            name = [word for word in name if word not in _FILLERS] or name
        if self.is_amplitude and name[1:] and name[0] in ("peak", "rms", "pp"):
            name = [*name[1:], name[0]]
        for length in range(min(len(name), 6), 0, -1):
            rank = self._ranks.get("".join(name[:length]))
            if rank is None:
                continue
            rest = name[length:]
            unit = rest if rest == bracketed else rest + bracketed
            found = self.in_unit(unit or [word for word in name[-1:] if word == self.unit], rank)
            if rank > len(self.names) + 1 and not (found.unit and found.factor):
                continue
            if not rest or (self.unit and found.factor is not None) or is_unit(rest):
                return found
        return None


def words(text: str) -> list[str]:
    """In lower case, without accents and punctuation.

    >>> words("RollDiameter [µm]"), words("Värinä, m/s²")
    (['roll', 'diameter', 'um'], ['varina', 'm', 's2'])
    """
    return list(_words(text))


@lru_cache(1024)
def _words(text: str) -> list[str]:
    text = unicodedata.normalize("NFKD", _HUMP.sub(" ", text)).casefold().translate(_SIGNS)
    return re.findall(r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c)))


def split_header(header: str) -> tuple[str, str]:
    """The name, and what stands in brackets after it."""
    match = _BRACKETS.fullmatch(header)
    return (match[1], match[2]) if match else (header, "")


def is_unit(text: list[str]) -> bool:
    """Whether these words are a unit of any dimension."""
    unit = "_".join(filter(None, (_UNIT_WORDS.get(word, word) for word in text)))
    for pattern, _ in _AMPLITUDES:
        unit = pattern.sub("", unit, 1).strip("_")
    known = (*units.DIMENSIONS.values(), *_MORE_UNITS.values(), ("v", "mv", "ma", "pct"))
    return any(unit in each for each in known)
