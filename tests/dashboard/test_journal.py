"""The journal and the alarm figures, on both databases."""

import csv
import io

import pytest

from restroll.history.store import Import, Store
from restroll.times import format_time, parse_time
from tests.history.recording import DAY, entry, together
from tests.review.recording import DATABASES, START, all_items, api, get, problem

ACK = {"action": "acknowledged", "state": "acknowledged"}
NO_ALARM = {"active": None, "state": None, "severity": None}


@pytest.fixture(scope="module", params=DATABASES)
def client(request, tmp_path_factory):
    with api(request, tmp_path_factory.mktemp("journal")) as client:
        entries = [
            entry(-5 * DAY, "raised", "chuck_soft"),
            entry(-4 * DAY, "cleared", "chuck_soft", state="normal"),
            entry(-2 * DAY, "raised", "chuck_soft"),
            entry(-2 * DAY + 5, kind="chuck_soft", user="night", **ACK),
            entry(-30, "raised", "sensor_fault", unwinder="b"),
            entry(10, kind="sensor_fault", unwinder="b", user="day", comment="=1+1", **ACK),
            *(entry(at, "cleared" if at % 10 else "raised") for at in range(100, 130, 5)),
            entry(200, "raised", "history_at_risk", press="monitors", unwinder="m1"),
            *(entry(300, "loaded", "roll", message=f"R{n}", **NO_ALARM) for n in range(3)),
        ]
        Store(client.engine).write(together(*entries))
        Store(client.engine, Import("old.csv", START)).write(entry(400, "raised", "core_overload"))
        yield client


def test_pages_come_newest_first_also_where_times_are_equal(client):
    found = all_items(client, "/journal", limit=2)
    assert [each["id"] for each in found] == list(range(17, 0, -1))
    assert (found[0]["source"], found[4]["press"], found[4]["monitor"]) == ("old.csv", None, "m1")


@pytest.mark.parametrize(
    ("search", "ids"),
    [
        ({"user": "day"}, [6]),
        ({"action": "acknowledged"}, [6, 4]),
        ({"press": "gravure-1", "unwinder": "b"}, [6, 5]),
        ({"kind": "roll"}, [16, 15, 14]),
        ({"from": START + 10, "to": START + 100, "severity": "warning"}, [7, 6]),
    ],
)
def test_filters(client, search, ids):
    assert [each["id"] for each in all_items(client, "/journal", **search)] == ids


def test_the_csv_has_all_that_matches_and_no_formula(client):
    text = client.get("/api/v1/journal?format=csv&limit=1&action=acknowledged").text
    rows = [(row["user"], row["comment"]) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [("day", "'=1+1"), ("night", "")]


def test_performance_knows_what_stood_before_the_period_and_leaves_imports_out(client):
    hour = {"from": START, "to": START + 3600}
    figures = get(client, "/alarms/performance", **hour)
    assert [(each["kind"], each["count"]) for each in figures["top_ten"]] == [
        ("vibration_high", 3),
        ("history_at_risk", 1),
    ]
    assert [each["kind"] for each in figures["chattering"]] == ["vibration_high"]
    assert [each["since"] for each in figures["stale"]] == [format_time(START - 2 * DAY)]
    assert figures["time_to_acknowledge"]["mean_s"] == 40
    assert get(client, "/alarms/performance", unwinder="b", **hour)["announced"] == 0


def test_the_usual_period_is_a_day_and_any_other_stays_small(client):
    figures = get(client, "/alarms/performance")
    assert parse_time(figures["to"]) - parse_time(figures["from"]) == pytest.approx(DAY)
    for period in ({"from": 1, "to": "2199-01-01"}, {"from": "2199-01-01"}, {"to": 0}):
        assert len(get(client, "/alarms/performance", **period)["rate"]["series"]) <= 1008


def test_bad_input_gets_a_problem_document(client):
    for path in ("journal", "alarms/performance"):
        for query in ("press=%00", "unwinder=" + "x" * 201, "from=inf", "from=2&to=1"):
            assert problem(client.get(f"/api/v1/{path}?{query}"))[0] == 422
    for query in ("user=%00", "kind=%00", "action=%00", f"limit={10**30}", f"cursor=1_{2**64}"):
        assert problem(client.get(f"/api/v1/journal?{query}"))[0] == 422
    assert problem(client.delete("/api/v1/journal"))[0] == 405
