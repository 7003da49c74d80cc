"""The journal, and the performance of the alarm system that follows from it."""

import time
from typing import Annotated

from fastapi import APIRouter, Query, Response
from msgspec.json import encode

from restroll.messages import Document
from restroll.review.journal import (
    FIELDS,
    JournalFilter,
    alarm_entries,
    journal_page,
    journal_pages,
)
from restroll.review.paging import Place
from restroll.review.performance import alarm_performance
from restroll_dashboard.context import Period, Plant, listing
from restroll_dashboard.routes.incidents import Format, Name, SeverityName, csv_download

router = APIRouter(prefix="/api/v1", tags=["alarms"])

USUAL_PERIOD_S = 24 * 3600


@router.get("/journal")
def journal(
    plant: Plant,
    period: Period,
    press: Name = None,
    unwinder: Name = None,
    kind: Name = None,
    action: Name = None,
    severity: SeverityName = None,
    user: Name = None,
    form: Format = "json",
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    cursor: Name = None,
) -> Response:
    """Who did what and when, newest first. As CSV, all that matches comes in one stream.

    An item has `id`, `recorded` (the monitor's clock, which `from` and `to` go by), `ts` (the
    samples' clock), `press`, `unwinder`, `monitor`, `kind` (an alarm's, or `roll`, `configuration`
    or `incident`), `action`, `state`, `active`, `severity`, `message`, `user`, `comment`,
    `roll_id`, `incident_id` and `source`. What does not apply is null.
    """
    wanted = JournalFilter(*period, press, unwinder, kind, action, severity, user)
    if form == "csv":
        return csv_download("journal.csv", FIELDS, journal_pages(plant.engine, wanted))
    page = journal_page(plant.engine, wanted, limit, Place.parse(cursor) if cursor else None)
    return Response(encode(listing(*page)), media_type="application/json")


@router.get("/alarms/performance")
def performance(
    plant: Plant, period: Period, press: Name = None, unwinder: Name = None
) -> Document:
    """The ISA-18.2 figures. Without `from` they cover 24 hours; `to` is now at the latest.

    - `from`, `to`, `announced` (how often an alarm asked to be acknowledged)
    - `rate`: `mean_per_10_min`, `peak_per_10_min`, `step_s`, `series` of `ts` and `per_10_min`
    - `floods`: `count`, `share_of_time`, `latest` of `started`, `ended` and `alarms`
    - `chattering`: alarms (`id`, `press`, `unwinder`, `kind`) with `most_in_a_minute`
    - `stale`: alarms with `since`, `duration_s` and `standing`
    - `top_ten`: alarms with `count` and `share`
    - `time_to_acknowledge`: `count`, `mean_s`, `median_s`, `longest_s`, `waiting`
    """
    end = max(min(period[1], time.time()), period[0])
    start = period[0] or max(end - USUAL_PERIOD_S, 0)
    entries = alarm_entries(plant.engine, JournalFilter(start, end, press, unwinder))
    return alarm_performance(entries, start, end)
