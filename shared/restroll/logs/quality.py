"""Columns in which a historian says whether a value can be relied on."""

import re
from collections.abc import Callable, Sequence

from restroll.errors import excerpt
from restroll.tables.headers import words
from restroll.tables.layout import Found
from restroll.tables.sheet import Cell, text_of

_HEADER = re.compile(
    r"(?:(.+) )?(?:(?:opc ?)?(?:quality|qualitat)(?: code)?|validity|status ?code)"
    r"|(.+) (?:status|q)"
)
_BAD = re.compile(r"bad|uncertain|invalid|questionable|doubtful|false|schlecht|error", re.I)
_OPC_GOOD = {128, *range(192, 220)}
_OPC_UA_UNCERTAIN = 0x4000_0000


def quality_of(reading: Found, headers: Sequence[str]) -> int | None:
    """The position of the reading's own quality column, else of one for the whole row."""
    name, stems = words(reading.header), {}
    for at, header in enumerate(headers):
        if match := _HEADER.fullmatch(" ".join(words(header[:200]))):
            stems[at] = (match[1] or match[2] or "").split()
    fitting = [at for at, stem in stems.items() if stem == name[: len(stem)]]
    return max(
        fitting, key=lambda at: (len(stems[at]), -abs(at - reading.position - 1)), default=None
    )


class Quality:
    """One such column. To some systems 0 is good and to others bad; their other codes tell."""

    def __init__(self, header: str, note: Callable[[str], None]) -> None:
        self._header, self._note = header, note
        self._good = {1} if "validity" in words(header) else _OPC_GOOD
        self._has_good_codes = self._good is not _OPC_GOOD

    def screen(self, cells: Sequence[Cell], qualities: Sequence[Cell]) -> Sequence[Cell]:
        """The cells, with None for each one that is marked as bad or uncertain."""
        texts = list(map(text_of, qualities))
        codes = {
            t: int(t, 0) for t in set(texts) if re.fullmatch(r"0|[1-9]\d{0,9}|0x[\dA-Fa-f]+", t)
        }
        self._has_good_codes |= not self._good.isdisjoint(codes.values())
        bad = {text for text in set(texts) if _BAD.match(text)} | {
            text
            for text, code in codes.items()
            if (code not in self._good if self._has_good_codes else code >= _OPC_UA_UNCERTAIN)
        }
        if not bad:
            return cells
        self._note(f"readings that {excerpt(self._header)} marks as bad were taken as unknown")
        return [None if text in bad else cell for cell, text in zip(cells, texts, strict=True)]
