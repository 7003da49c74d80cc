"""JSON lines and JSON arrays: each object is a row that brings its own header."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, groupby
from typing import Any

import msgspec

from restroll.errors import InputError, excerpt
from restroll.ingest.payloads import parse_json
from restroll.tables.sheet import MAX_LINE_CHARACTERS, BadRow, Rows
from restroll.tables.text import split_lines

MAX_NESTING = 8
_decode_object = msgspec.json.Decoder(dict).decode
# As `mosquitto_sub -v` records a message.
_TOPIC = re.compile(r'(?:[^\s/"]+/)*(?P<press>[^\s/"]+)/(?P<unwinder>[^\s/"]+)/(?P<kind>[^\s/"]+) ')
_BETWEEN = re.compile(r"[\s,\[\]]*")
_WRAPPER = re.compile(r"\s*\{[^{}\[\]]*:\s*\[(?=\s*\{)")


class JsonSheet:
    has_keys = has_decimal_point = is_ragged = True

    def __init__(
        self, texts: Callable[[], Iterator[str]], progress: Callable[[], float], start: str
    ) -> None:
        """`start` is the beginning of the text."""
        self._texts, self.progress = texts, progress
        self._is_document = _is_document(start)

    def rows(self) -> Iterator[Rows | BadRow]:
        if self._is_document:
            yield from _document_rows(self._texts())
            return
        for piece in split_lines(self._texts()):
            yield from line_rows(piece)


def line_rows(piece: tuple[int, list[str]] | BadRow) -> Iterator[Rows | BadRow]:
    """For one piece that `split_lines` gives."""
    if isinstance(piece, BadRow):
        yield piece
        return
    first, lines = piece
    try:
        objects = list(map(_decode_object, lines))
    except (ValueError, RecursionError):
        yield from _mixed(chain.from_iterable(map(_line, enumerate(lines, first))))
    else:
        yield from _alike(range(first, first + len(lines)), objects)


def _is_document(start: str) -> bool:
    """Whether values run over several lines, or the whole file is one array."""
    lines = [line.strip() for line in start.split("\n", 50)[:50] if line.strip()]
    if not lines:
        return False
    if lines[0] in ("[", "{") or (lines[0].startswith("{") and lines[0].endswith(("[", '",'))):
        return not (lines[0] != "[" and lines[1:] and lines[1].endswith("}") and lines[1][0] == "{")
    return lines[0].startswith("[") and not (lines[1:] and lines[0].endswith("]"))


def _line(numbered: tuple[int, str]) -> Iterator[tuple[int, Any]]:
    number, line = numbered
    text = line.strip(" \t\x00\x1a\x1e\u00a0").removesuffix(",")
    if not text or text.startswith(("#", "//")):
        return
    names = {}
    if topic := _TOPIC.match(text):
        if topic["kind"] != "telemetry":
            yield number, BadRow(number, f"{excerpt(topic[0].strip())} is no telemetry topic")
            return
        names, text = {"press": topic["press"], "unwinder": topic["unwinder"]}, text[topic.end() :]
    try:
        value = parse_json(text.encode(errors="replace"))  # as forgiving as the monitor
    except InputError as error:
        value = BadRow(
            number, f"not JSON: {excerpt(text)}" if "JSON (" in str(error) else str(error)
        )
    for each in value if type(value) is list and value else [value]:
        yield number, each | names if type(each) is dict else each


def _mixed(values: Iterable[tuple[int, Any]]) -> Iterator[Rows | BadRow]:
    for are_objects, group in groupby(values, lambda each: type(each[1]) is dict):
        if are_objects:
            lines, objects = zip(*group, strict=True)
            yield from _alike(lines, objects)
            continue
        for line, value in group:
            is_bad = isinstance(value, BadRow)
            yield value if is_bad else BadRow(line, f"should be a JSON object, not {_kind(value)}")


def _kind(value: Any) -> str:
    return "a list" if isinstance(value, list) else excerpt(value)


def _alike(lines: Sequence[int], objects: Sequence[dict[str, Any]]) -> Iterator[Rows]:
    """Runs of objects with the same keys."""
    at = 0
    if dict in map(type, objects[0].values()):
        objects = [dict(_flat(each, "", MAX_NESTING)) for each in objects]
    for keys, group in groupby(objects, tuple):
        cells = list(map(tuple, map(dict.values, group)))
        if dict in map(type, cells[0]) and objects[at] is not objects[0]:
            yield from _alike(lines[at : at + len(cells)], objects[at : at + len(cells)])
        else:
            yield Rows(lines[at : at + len(cells)], cells, keys)
        at += len(cells)


def _flat(value: dict[str, Any], path: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, each in value.items():
        if type(each) is not dict:
            yield path + key, each
        elif depth:
            yield from _flat(each, f"{path}{key}.", depth - 1)


def _document_rows(texts: Iterator[str]) -> Iterator[Rows | BadRow]:
    """The objects of an array, read one by one, so that its size does not matter."""
    decode, text, line = json.JSONDecoder().raw_decode, "", 1
    is_wrapped: bool | None = None
    for more in chain(texts, [None]):
        text, at, values = text + (more or ""), 0, list[tuple[int, Any]]()
        if is_wrapped is None:  # as in {"items": [{…}, {…}]}
            wrapper = _WRAPPER.match(text)
            is_wrapped, at = bool(wrapper), wrapper.end() if wrapper else 0
            line += text.count("\n", 0, at)
        while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
            if is_wrapped and "]" in gap[0]:
                yield from _mixed(values)
                return
            line, at = line + gap[0].count("\n"), gap.end()
            try:
                value, end = decode(text, at)
            except (ValueError, RecursionError) as error:
                if more is not None and len(text) - at <= MAX_LINE_CHARACTERS:
                    break
                yield from _mixed(values)
                cause = getattr(error, "msg", "too large")
                raise InputError(f"the object from line {line} is not JSON ({cause})") from None
            values.append((line, value))
            line, at = line + text.count("\n", at, end), end
        text = text[at:]
        yield from _mixed(values)
