import csv

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from restroll.history.store import Store
from restroll_dashboard.context import Context
from restroll_dashboard.problems import answer_errors_as_problems
from restroll_dashboard.routes import history, unwinders
from tests.history.recording import DAY, START, roll, samples, sqlite_only, together
from tests.support import reference

ROUTES = ("samples", "trend", "rolls", "calibration")


@pytest.fixture
def get(engine):
    app = FastAPI()
    app.state.context = Context(reference.config(), None, engine)
    answer_errors_as_problems(app)
    app.include_router(history.router)
    app.include_router(unwinders.router)
    with TestClient(app) as client:
        yield lambda route, arm="a", **query: client.get(
            f"/api/v1/presses/gravure-1/unwinders/{arm}/{route}", params=query
        )


def pages(get, route, **query):
    page = get(route, **query).json()
    yield page["items"]
    while page["next"]:
        page = get(route, cursor=page["next"], **query).json()
        yield page["items"]


def test_an_unwinder_without_history_has_empty_answers(get):
    assert get("samples").json() == get("rolls").json() == {"items": [], "next": None}
    assert get("trend").json()["rpm"] == {"min": [], "mean": [], "max": []}
    calibration = get("calibration").json()
    assert calibration["suggested_chuck_factor"] is None
    assert "needs 5 rolls" in calibration["advice"]


def test_samples_page_and_stream_in_short_reads(get, engine, statements):
    Store(engine).write(samples(range(4500), lambda at: at / 1000))
    paged = list(pages(get, "samples", limit=4, to=START + 9))
    assert [[row["vibration_mm"] * 1000 for row in page] for page in paged] == [
        [0, 1, 2, 3], [4, 5, 6, 7], [8, 9],
    ]  # fmt: skip
    statements.clear()
    rows = list(csv.DictReader(get("samples", format="csv").text.splitlines()))
    assert [float(row["vibration_mm"]) for row in rows] == [at / 1000 for at in range(4500)]
    assert len([sql for sql, _ in statements if "FROM samples" in sql]) >= 3


@sqlite_only
def test_the_trend_has_columns_of_one_length(get, engine):
    Store(engine).write(samples(range(120), lambda at: 5.0 if at == 70 else 0.2))
    found = get("trend", points=2).json()
    assert found["ts"] == ["2026-03-02T06:15:00.000Z", "2026-03-02T06:16:00.000Z"]
    assert (found["width_s"], found["samples"], found["alarms"]) == (60, [60, 60], [[], []])
    assert found["vibration_mm"] == {"min": [0.2, 0.2], "mean": [0.2, 0.28], "max": [0.2, 5]}


def test_rolls_come_newest_first(get, engine):
    Store(engine).write(together(*(roll(1000 * at, 0.8 + at / 100) for at in range(5))))
    learned = [[r["learned_chuck_factor"] for r in page] for page in pages(get, "rolls", limit=2)]
    assert learned == [[0.84, 0.83], [0.82, 0.81], [0.8]]
    (found,) = get("rolls", **{"from": START + 1500, "to": START + 1900}).json()["items"]
    assert (found["started"], found["core"]) == ("2026-03-02T06:31:40.000Z", "wide-ply-150")


@sqlite_only
def test_one_bad_roll_and_vague_ones_do_not_move_the_suggestion(get, engine):
    sound = [roll(at * 1000, x) for at, x in enumerate([0.76, 0.77, 0.78, 0.78, 0.79, 0.80])]
    odd = [roll(7000, 0.45, soft=True), roll(8000, 0.99, 0.09), roll(9000, None, None)]
    Store(engine).write(together(*sound, *odd))
    found = get("calibration").json()
    assert found["trend"]["learned_chuck_factor"][-3:] == [0.45, 0.99, None]
    basis = found["basis"]
    assert (basis["rolls"], basis["soft_rolls"], basis["median"]) == (7, 1, 0.78)
    assert found["suggested_chuck_factor"] == 0.76  # 0.78 - 1.4826 * 0.01, rounded down
    assert found["change_per_30_days"] is None
    assert "Check the chucks" in found["advice"]


@sqlite_only
def test_a_wearing_chuck_shows_as_a_fall(get, engine):
    Store(engine).write(together(*(roll(day * DAY, 0.95 - day / 1000) for day in range(40))))
    found = get("calibration").json()
    assert found["change_per_30_days"] == pytest.approx(-0.03)
    assert (found["basis"]["rolls"], found["suggested_chuck_factor"]) == (20, 0.91)
    assert "tap test" in found["advice"]


def test_no_input_is_a_server_error(get, engine):
    Store(engine).write(together(samples([0, 1]), samples([2], 1e300, rpm=1e-300), roll(0)))
    odd = ["0", "-1", "9" * 18, "9" * 5000, "1e400", "nan", "\0", "٣", "1_2_3", "9999-12-31T00:00Z"]
    for route in ROUTES:
        assert [get(route, arm).status_code for arm in ("a", "zz", "%00")] == [200, 404, 404]
        for name in ("to", "cursor") if route in ("samples", "rolls") else ("from", "points"):
            for value in odd:
                assert get(route, **{name: value}).status_code in (200, 422)
    assert get("trend", points=5001).status_code == get("rolls", cursor="x").status_code == 422
