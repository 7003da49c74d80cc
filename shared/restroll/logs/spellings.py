"""Dates as databases, browsers and other languages write them, put into a plainer spelling."""

import re
import unicodedata
from collections.abc import Callable

from restroll.errors import excerpt

_MONTHS = {
    name: month
    for month, names in {
        "jan": "ene gen sty tam led", "feb": "fev lut hel", "mar": "mrz mrt maa mae",
        "apr": "avr abr kwi huh", "may": "mai mag mei maj tou", "jun": "juin giu cze kes",
        "jul": "juil lug hei", "aug": "aou ago sie elo", "sep": "set wrz syy",
        "oct": "okt ott out paz lok", "nov": "marr", "dec": "dez dic gru jou",
    }.items()
    for name in (month, *names.split())
}  # fmt: skip
# CST, IST and BST are left out: each is more than one zone.
_ZONES = {
    name: offset
    for offset, names in {
        "+00:00": "WET", "+01:00": "CET MEZ WEST", "+02:00": "CEST MESZ EET", "+03:00": "EEST",
        "+09:00": "JST KST", "-04:00": "EDT", "-05:00": "EST CDT", "-06:00": "MDT",
        "-07:00": "MST PDT", "-08:00": "PST",
    }.items()
    for name in names.split()
}  # fmt: skip
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)?"
_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r"(?<=\d|Z) ?(\[[\w/+-]+\]|\([^()]*\))$", ""),  # the zone's name after its offset
        (r" (@|at|um|klo|a|-) | uhr\b", " "),
        (r"(?<=\d)(st|nd|rd|th)\b| de(?= )", ""),
        (r"(\d+) ?年 ?(\d+) ?月 ?(\d+) ?日 ?", r"\1-\2-\3 "),
        (rf"^\w{{3}} (\w{{3}}) +(\d\d?) ({_CLOCK})( \S+)? (\d{{4}})$", r"\2 \1 \5 \3\4"),
        (rf"^({_CLOCK}),? (\d+[-/. ].+\d)$", r"\2 \1"),
    )
]
_NAMED_MONTH = re.compile(r"^(\d\d?)\.?[-/. ]([a-z]{3,})\.?[-/. ]", re.IGNORECASE)
_ZONE = re.compile(r" (MEZ|MESZ|[A-Z]{2,3}T)$")


def respelt(text: str, note: Callable[[str], None]) -> str:
    """For a date that could not be read as it stands.

    >>> respelt("Fri Mar 13 06:15:00 CET 2026", print), respelt("06:15 13. März 2026", print)
    ('13 mar 2026 06:15:00 +01:00', '13 mar 2026 06:15')
    """
    letters = unicodedata.normalize("NFKD", text[:200])
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    for pattern, plain in _REWRITES:
        text = pattern.sub(plain, text).strip()
    if (zone := _ZONE.search(text)) and zone[1] != "GMT":
        if zone[1] not in _ZONES:
            note(f"the zone {excerpt(zone[1])} was not relied on; --timezone stands in for it")
        text = f"{text[: zone.start()]} {_ZONES.get(zone[1], '')}".strip()
    return _NAMED_MONTH.sub(_in_english, text)


def _in_english(date: re.Match[str]) -> str:
    name = date[2].lower()
    return f"{date[1]} {_MONTHS.get(name[:4]) or _MONTHS.get(name[:3], name)} "
