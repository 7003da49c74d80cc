"""A history made by the real guard and store from a simulated roll, and the API over it."""

import math
from contextlib import contextmanager

from fastapi.testclient import TestClient

from restroll.alarms import AlarmBook
from restroll.guard import PressGuard
from restroll.history.database import open_database, upgrade
from restroll.history.records import Batch, LimitRecord, sample_row
from restroll.history.store import Store
from restroll.messages import LoadedRoll, RollSummary, Sample, Severity
from restroll_dashboard.app import create_app
from restroll_dashboard.context import Context
from restroll_dashboard.feed import Feed
from tests.support import reference
from tests.support.ports import reserve_port

START = reference.START
DATABASES = ("sqlite", "postgresql")
PLANT = (
    reference.TWO_ARMS
    + "[cores.stiff]\ninner_diameter_mm = 150.5\nwall_mm = 15.8\n"
    + "modulus_mpa = 13000\ndensity_kg_m3 = 920\n"
)


@contextmanager
def api(request, folder):
    """A client of the dashboard, on the database that the fixture's parameter names."""
    url = f"sqlite:///{folder}/history.db"
    if request.param == "postgresql":
        server = request.getfixturevalue("postgres")
        server.start()
        url = server.new_database()
    config = reference.config(
        f'data_dir = "{folder}"\ndatabase.url = "{url}"\n'
        f'mqtt.url = "mqtt://127.0.0.1:{reserve_port()}"\n{PLANT}'
    )
    engine = open_database(config)
    upgrade(engine)
    app = create_app(Context(config, Feed(config), engine))
    client = TestClient(app, "http://127.0.0.1", client=("127.0.0.1", 50000))
    client.engine = engine
    yield client
    engine.dispose()


def run_roll(
    engine, seconds, *, start=0, arm="a", roll=None, diameter=500.0, speed=12.0, deaf=(0, 0),
    vibration=lambda at: 0.3, clock=lambda at: 0, imported=None,
):  # fmt: skip
    """Five samples a second from `start` seconds after START.

    The press would like to run at `speed`, and obeys its limit but for the time that it is `deaf`.
    Its clock is ahead of the monitor's by `clock`.
    """
    press = PressGuard(reference.config(PLANT), "gravure-1", 0.0)
    guard, book, batch = press.unwinders[arm], AlarmBook(), Batch()
    guard.load_roll(LoadedRoll(**roll or {"roll_id": "R-1"}))
    wanted, published = speed, None
    for step in range(round(seconds * 5)):
        at = step / 5
        wall = START + start + at
        sample = Sample(**reference.reading(diameter, speed, vibration(at)))
        sample.ts, sample.arrived = wall + clock(at), wall
        result = guard.assess(sample, at)
        batch.rows_of(result.setup).append(sample_row(sample, result))
        if step == round(seconds * 5) - 1:
            guard.summarise()
        for event in guard.take_events():
            if isinstance(event, RollSummary):
                batch.add_roll(event)
            elif entered := book.apply(event, wall):
                batch.add_event(entered)
        if guard.limit != published and not imported:
            published = guard.limit
            batch.limits.append(LimitRecord("gravure-1", wall, published, result.limit_reason, arm))
        if not deaf[0] <= at < deaf[1]:
            speed = max(min(wanted, guard.limit, speed + 0.08), speed - 0.08)
        diameter = math.sqrt(diameter**2 - 4 * 0.055 * speed * 200 / math.pi)
    for kind in guard.alarms:
        key = ("gravure-1", arm, kind)
        batch.add_event(book.observe(key, Severity.NONE, "The roll is off.", sample.ts, wall))
    Store(engine, imported).write(batch)


def jolt(start, peak=6.0):
    """Vibration over the limit for a second, with its peak at the end."""
    return lambda at: peak if at == start + 1 else 5.2 if start <= at < start + 1 else 0.3


def get(client, path, **parameters):
    return client.get(f"/api/v1{path}", params=parameters).raise_for_status().json()


def all_items(client, path, **parameters):
    """Page by page."""
    items = []
    for _ in range(100):
        page = get(client, path, **parameters)
        items += page["items"]
        if page["next"] is None:
            return items
        parameters["cursor"] = page["next"]
    raise AssertionError("the pages do not end")


def problem(answer):
    """The status and the detail of a problem document."""
    assert answer.headers["content-type"] == "application/problem+json", answer.text
    return answer.status_code, answer.json()["detail"]
