"""Following a mapping's paths through one message."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from restroll.config.source_paths import Pick, Steps
from restroll.errors import InputError
from restroll.ingest.channels import as_text
from restroll.ingest.payloads import parse_json, read_text

Trail = tuple[Any, ...]
"""A value, then the objects around it from the nearest outwards."""

ABSENT = object()
"""Ends a trail whose last key is not there."""


class Payload:
    """Parsed and indexed once, however many unwinders it feeds."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._indexes: dict[tuple[int, Steps], dict[str, list[Any]]] = {}

    @cached_property
    def text(self) -> str:
        return read_text(self._data).strip("\"'")

    @property
    def json(self) -> Any:
        if isinstance(self._parsed, InputError):
            raise InputError(str(self._parsed))
        return self._parsed

    @cached_property
    def _parsed(self) -> Any:
        try:
            return parse_json(self._data)
        except InputError as error:
            return error

    def follow(
        self, trails: list[Trail], steps: Steps, ids: Mapping[str, str] | None = None
    ) -> list[Trail]:
        """Everything that the steps lead to. A key applies to each object of a list."""
        for step in steps:
            found: list[Trail] = []
            for trail in trails:
                here, around = trail[0], trail[1:]
                if isinstance(step, Pick):
                    wanted = step.wanted if ids is None else ids.get(step.wanted, step.wanted)
                    found += [(item, *around) for item in self._picked(here, step.field, wanted)]
                elif isinstance(step, int):
                    if isinstance(here, list) and -len(here) <= step < len(here):
                        found.append((here[step], *around))
                else:
                    for item in here if isinstance(here, list) else (here,):
                        if isinstance(item, dict):
                            found.append((item.get(step, ABSENT), item, *around))
            trails = found
        return trails

    def nearest(self, trail: Trail, paths: Sequence[Steps]) -> Any:
        """The first plain value at one of the paths, in the nearest object that has one."""
        for around in trail if paths else ():
            if isinstance(around, dict):
                for steps in paths:
                    for value, *_ in self.follow([(around,)], steps):
                        if isinstance(value, str | int | float):
                            return value
        return None

    def _picked(self, here: Any, field: Steps, wanted: str) -> list[Any]:
        if not isinstance(here, list):
            return [here] if as_text(at(here, field)) == wanted else []
        index = self._indexes.get((id(here), field))
        if index is None:
            index = self._indexes[id(here), field] = {}
            for item in here:
                index.setdefault(as_text(at(item, field)), []).append(item)
        return index.get(wanted, [])


def at(value: Any, steps: Steps) -> Any:
    """What plain keys and positions lead to, or None."""
    for step in steps:
        if isinstance(value, dict):
            value = value.get(step)
        elif isinstance(value, list) and isinstance(step, int) and -len(value) <= step < len(value):
            value = value[step]
        else:
            return None
    return value


def each_object(trails: list[Trail]) -> list[Trail]:
    """Lists taken apart, and what is absent left out."""
    return [
        (item, *trail[1:])
        for trail in trails
        for item in (trail[0] if isinstance(trail[0], list) else trail[:1])
        if item is not ABSENT
    ]
