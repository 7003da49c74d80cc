"""Incidents: search, review, export and closing."""

import time
from collections.abc import Iterator
from itertools import chain, islice
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Path, Query, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from msgspec.json import encode
from pydantic import BaseModel, ConfigDict, StringConstraints

from restroll.csv_export import as_csv
from restroll.errors import InputError
from restroll.history.samples import FIELDS, Cursor
from restroll.messages import AlarmKind, Document
from restroll.review import incidents
from restroll.review.footage import Footage
from restroll.review.inquiry import Inquiry
from restroll.review.page import CONTENT_POLICY, SpeedUnit
from restroll.review.paging import Place
from restroll.times import parse_zone
from restroll_dashboard.context import Period, Plant, UserName, listing

NO_NUL = r"^[^\x00]*$"
Name = Annotated[str | None, Query(max_length=200, pattern=NO_NUL)]
Format = Annotated[Literal["json", "csv"], Query(alias="format")]
SeverityName = Literal["advisory", "warning", "critical"] | None
IncidentId = Annotated[int, Path(alias="id")]
Text = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=4000, pattern=NO_NUL)
]


def unknown_as_404() -> Iterator[None]:
    try:
        yield
    except incidents.UnknownIncident as error:
        raise HTTPException(404, str(error)) from None


router = APIRouter(
    prefix="/api/v1/incidents", tags=["incidents"], dependencies=[Depends(unknown_as_404)]
)


class Note(BaseModel):
    model_config = ConfigDict(extra="forbid")
    text: Text


class Cause(BaseModel):
    model_config = ConfigDict(extra="forbid")
    cause: Text


class Closing(BaseModel):
    model_config = ConfigDict(extra="forbid")
    cause: Text | None = None


@router.get("")
def search_incidents(
    plant: Plant,
    period: Period,
    press: Name = None,
    unwinder: Name = None,
    kind: AlarmKind | None = None,
    severity: SeverityName = None,
    roll: Name = None,
    status: Literal["open", "closed"] | None = None,
    limit: Annotated[int, Query(ge=1, le=500)] = 100,
    cursor: Name = None,
) -> Document:
    """The incidents that reach into the period, newest first. In `roll`, `*` is any text.

    An item has `id`, `press`, `unwinder`, `started`, `ended` and `duration_s` (null while an alarm
    is active), `severity` (the worst), `peak_vibration_mm`, `kinds`, `active_kinds`, `roll_id`
    (the first of `roll_ids`), `status` (`open` or `closed`), `cause`, `closed`, `closed_by` and
    `source` (null unless it comes from an imported log).
    """
    closed = None if status is None else status == "closed"
    wanted = incidents.IncidentFilter(*period, press, unwinder, severity, kind, roll, closed)
    after = Place.parse(cursor) if cursor else None
    return listing(*incidents.search(plant.engine, wanted, limit, after))


@router.get("/{id}")
def incident(plant: Plant, number: IncidentId) -> Document:
    """The list's item, and also:

    - `window`: `from`, `to` (null while it goes on), `samples`, `truncated`
    - `roll`: `roll_id`, `core`, `paper`, `roll_width_mm`, `started`, `start_diameter_mm`,
      `end_diameter_mm`, `configured_chuck_factor`, `learned_chuck_factor`, `chuck_soft` and more
    - `parameters`: the tables `press`, `unwinder`, `core` and `paper` as they were at its start
    - `peak_frequency_ratio`, `lowest_limit_m_s`
    - `obeyed`: true, false, or null if that cannot be told
    - `obedience`: `obeyed`, `worst_excess_m_s`, `worst_at`, `time_over_s`, `judged_s`, `basis`
    - `limits`: as published for the press, each `ts`, `speed_limit_m_s`, `reason`, `limited_by`
    - `events`: entries as in the journal, oldest first; `more_events` if there are over 1000
    - `notes`: each `id`, `ts`, `user`, `text`
    """
    return Inquiry(plant.engine, number, time.time()).document()


@router.get("/{id}/samples")
def incident_samples(
    plant: Plant,
    number: IncidentId,
    form: Format = "json",
    limit: Annotated[int, Query(ge=1, le=10_000)] = 10_000,
    cursor: Name = None,
) -> Response:
    """Every sample from two minutes before until one minute after, oldest first.

    Items are those of an unwinder's samples, with `core`, `paper` and `roll_width_mm`. As CSV, all
    of them come in one stream, which `restroll replay` reads.
    """
    with plant.engine.connect() as connection:
        footage = Footage(plant.engine, incidents.find(connection, number))
    if form == "csv":
        found = footage.samples()
        pages = iter(lambda: [each.document() for each in islice(found, 2000)], [])
        return csv_download(f"incident-{number}.csv", FIELDS, pages)
    page = list(islice(footage.samples(Cursor.parse(cursor) if cursor else None), limit + 1))
    more = page[limit - 1].cursor if page[limit:] else None
    body = listing((each.document() for each in page[:limit]), more)
    return Response(encode(body), media_type="application/json")


@router.get("/{id}/trend")
def incident_trend(
    plant: Plant, number: IncidentId, points: Annotated[int, Query(ge=20, le=10_000)] = 1200
) -> Response:
    """Series for charts, of about `points` values at most, which keep minima and maxima.

    `from`, `to`, `samples`, `truncated`; `alarms`, each `kind`, `severity`, `started`, `ended`; and
    `series`, each `{"ts": [...], "values": [...]}` where null breaks the line: `web_speed_m_s`,
    `speed_limit_m_s` (the unwinder's), `published_limit_m_s` (the press's), `safe_speed_m_s`,
    `frequency_ratio`, `natural_frequency_hz`, `vibration_mm`, `diameter_mm`.
    """
    trend = Inquiry(plant.engine, number, time.time(), points // 2).trend()
    return Response(encode(trend), media_type="application/json")


@router.get("/{id}/report", response_class=HTMLResponse)
def incident_report(
    plant: Plant,
    number: IncidentId,
    zone: Name = None,
    unit: SpeedUnit = "m/s",
    download: bool = False,
) -> Response:
    """One printable HTML file without scripts. `zone` is like `Europe/Helsinki`; else UTC."""
    try:
        time_zone = parse_zone(zone or "UTC")
    except InputError as error:
        raise InputError(f"zone: {error}") from None
    how = "attachment" if download else "inline"
    headers = {
        "Content-Security-Policy": CONTENT_POLICY,
        "Content-Disposition": f'{how}; filename="incident-{number}.html"',
    }
    page = Inquiry(plant.engine, number, time.time()).report(time_zone, unit)
    return HTMLResponse(page, 200, headers)


@router.post("/{id}/notes", status_code=201)
def add_note(plant: Plant, number: IncidentId, note: Note, user: UserName) -> Document:
    """Add a note, which cannot be changed afterwards. Gives `id`, `ts`, `user` and `text`."""
    return incidents.add_note(plant.engine, number, note.text, user, time.time())


@router.post("/{id}/cause")
def set_cause(plant: Plant, number: IncidentId, body: Cause, user: UserName) -> Document:
    """Set or correct the cause, and leave the incident open or closed. Gives the list's item."""
    return incidents.conclude(plant.engine, number, body.cause, user, time.time(), close=False)


@router.post("/{id}/close")
def close_incident(
    plant: Plant, number: IncidentId, user: UserName, body: Closing | None = None
) -> Document:
    """Close it; `cause` is needed unless it has one. No alarm changes. Gives the list's item."""
    cause = body.cause if body else None
    return incidents.conclude(plant.engine, number, cause, user, time.time(), close=True)


def csv_download(name: str, fields: tuple[str, ...], pages: Iterator[list[Document]]) -> Response:
    first = next(pages, [])  # while a failure can still be answered as one
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return StreamingResponse(as_csv(fields, chain([first], pages)), 200, headers, "text/csv")
