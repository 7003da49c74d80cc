"""From records to rows. Whatever a record holds, its row can be stored."""

from typing import Any

from msgspec.structs import astuple
from sqlalchemy import Double

from restroll.history import schema
from restroll.history.records import JournalEntry, RollRecord, SampleRow, digest_of
from restroll.history.values import LONGEST_NAME, finite, microseconds, storable

ROLL_FIGURES = tuple(column.name for column in schema.rolls.c if isinstance(column.type, Double))


def name(text: str) -> str:
    return storable(text, LONGEST_NAME)


def entry_digest(entry: JournalEntry) -> str:
    # Times as they are stored, since a whole number may come back from the spool as a float.
    return digest_of(microseconds(entry.ts), microseconds(entry.recorded), *astuple(entry)[2:12])


def journal_row(entry: JournalEntry) -> dict[str, Any]:
    texts = {key: getattr(entry, key) for key in ("state", "severity", "user", "comment")}
    return {
        "digest": entry_digest(entry),
        "ts_us": microseconds(entry.ts),
        "recorded_us": microseconds(entry.recorded),
        "active": entry.active,
        "message": storable(entry.message),
        **{key: name(getattr(entry, key)) for key in ("press", "unwinder", "kind", "action")},
        **{key: text and storable(text) for key, text in texts.items()},
    }


def roll_row(roll: RollRecord) -> dict[str, Any]:
    return {
        "started_us": microseconds(roll.started),
        "ended_us": microseconds(roll.figures.get("ended") or roll.started),
        "chuck_soft": bool(roll.figures.get("chuck_soft")),
        **{key: finite(roll.figures.get(key)) for key in ROLL_FIGURES},
    }


def fits(row: SampleRow) -> bool:
    """Whether a sample's whole numbers fit their columns."""
    return max(abs(row[0]), abs(row[2])) < 2**60 and max(abs(row[8]), abs(row[9])) < 2**31
