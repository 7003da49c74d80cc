"""Recorded samples, assessed once more with other parameters."""

import threading
from typing import Annotated, Any, Self

from fastapi import APIRouter, Depends, HTTPException, Response
from msgspec.json import encode
from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from restroll.history.samples import Span
from restroll.review.rerun import Changes
from restroll.review.what_if import WhatIf
from restroll.times import parse_time
from restroll_dashboard.context import Plant
from restroll_dashboard.routes.incidents import NO_NUL, unknown_as_404

router = APIRouter(prefix="/api/v1", tags=["incidents"], dependencies=[Depends(unknown_as_404)])

PATIENCE_S = 10.0
_turn = threading.Lock()  # the monitor may share this process, so they take turns


def _instant(value: Any) -> float:
    return parse_time(value)


Instant = Annotated[
    float,
    BeforeValidator(_instant),
    WithJsonSchema({"anyOf": [{"type": "string", "format": "date-time"}, {"type": "number"}]}),
]


class Question(Changes):
    """Give `incident`, or else `press`, `unwinder`, `from` and `to`; and what is to change."""

    incident: int | None = Field(None, strict=True, ge=1, lt=2**53)
    press: str | None = Field(None, max_length=200, pattern=NO_NUL)
    unwinder: str | None = Field(None, max_length=200, pattern=NO_NUL)
    start: Instant | None = Field(None, alias="from")
    end: Instant | None = Field(None, alias="to")

    @model_validator(mode="after")
    def _names_one_stretch(self) -> Self:
        given = [each is not None for each in (self.press, self.unwinder, self.start, self.end)]
        if any(given) if self.incident else not all(given):
            raise ValueError("give either incident, or press, unwinder, from and to")
        return self


@router.post("/what-if")
def what_if(plant: Plant, question: Question) -> Response:
    """Replay an incident, or up to 24 hours and 100,000 samples. Nothing is stored or published.

    Gives `press`, `unwinder`, `incident`, `from`, `to`, `samples`, `truncated`, `changes`, `caveat`
    (a text to show: the recorded vibration does not respond to the change), and `recorded` beside
    `what_if`. Each of those two has `lowest_limit_m_s`, `peak_frequency_ratio`, `raised` (a count
    for each kind), `alarms` and `series`, the last two as in an incident's trend but without
    `published_limit_m_s`.
    """
    changes = Changes(**question.model_dump(include=set(Changes.model_fields)))
    study = WhatIf(plant.engine, changes, plant.config.cores)
    if not _turn.acquire(timeout=PATIENCE_S):
        raise HTTPException(429, "Another what-if is running; try again.", {"Retry-After": "10"})
    try:
        if question.incident:
            answer = study.of_incident(question.incident)
        else:
            names = (question.press or "", question.unwinder or "")
            answer = study.of_span(Span(*names, question.start or 0, question.end or 0))
    finally:
        _turn.release()
    return Response(encode(answer), media_type="application/json")
