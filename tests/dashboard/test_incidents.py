"""Reading incidents that the real guard and store have made, on both databases."""

import csv
import io
import json

import pytest

from restroll.history.store import Import, Store
from restroll.times import format_time, parse_time
from tests.history.recording import entry, samples, together
from tests.review.recording import (
    DATABASES,
    PLANT,
    START,
    all_items,
    api,
    get,
    jolt,
    problem,
    run_roll,
)
from tests.support.service import restroll

ROLL = '=HYPERLINK("x")<script>alert(1)</script>'
OBEYED, IGNORED, JUMPED, IMPORTED, SILENT, BURST = range(1, 7)


@pytest.fixture(scope="module", params=DATABASES)
def client(request, tmp_path_factory):
    with api(request, tmp_path_factory.mktemp("incidents")) as client:
        engine, shaking = client.engine, jolt(150)
        narrow = {"roll_id": ROLL, "core": "stiff", "roll_width_mm": 4000}
        run_roll(engine, 260, roll=narrow, vibration=shaking)
        run_roll(engine, 260, start=1000, arm="b", vibration=jolt(150, 7.5), deaf=(0, 165))
        set_back = {"roll": {"roll_id": "Rü_2"}, "clock": lambda at: -1900 * (at >= 180)}
        run_roll(engine, 260, start=2000, vibration=shaking, **set_back)
        log = {"roll": {"roll_id": "RüX2"}, "imported": Import("old.csv", START)}
        run_roll(engine, 260, start=3000, vibration=shaking, deaf=(0, 165), **log)
        before = samples(range(3900, 4000), arm="b")
        Store(engine).write(together(before, entry(4004, "raised", "telemetry_lost", unwinder="b")))
        # Ten minutes of samples that arrive within a second.
        burst = (samples([9000 + n / 600], clock=n - n / 600) for n in range(600))
        alarm = entry(9000.5, "raised", clock=299.5), entry(9000.6, "cleared", clock=359.4)
        Store(engine).write(together(*burst, *alarm))
        yield client


@pytest.mark.parametrize(
    ("search", "found"),
    [
        ({"limit": 2}, [BURST, SILENT, IMPORTED, JUMPED, IGNORED, OBEYED]),
        ({"press": "gravure-1", "unwinder": "b"}, [SILENT, IGNORED]),
        ({"press": "another"}, []),
        ({"kind": "telemetry_lost"}, [SILENT]),
        ({"severity": "warning", "status": "open"}, [BURST, SILENT]),
        ({"status": "closed"}, []),
        ({"roll": "r-1"}, [IGNORED]),
        ({"roll": "Rü_2"}, [JUMPED]),
        ({"roll": "Rü*"}, [IMPORTED, JUMPED]),
        ({"roll": "%"}, []),
        ({"roll": ROLL}, [OBEYED]),
        ({"from": START + 151, "to": format_time(START + 1150)}, [IGNORED, OBEYED]),
        ({"from": START + 100_000}, [SILENT]),
    ],
)
def test_search(client, search, found):
    assert [each["id"] for each in all_items(client, "/incidents", **search)] == found


def test_the_detail_has_the_roll_the_parameters_the_events_and_the_limits(client):
    incident = get(client, f"/incidents/{OBEYED}")
    assert (incident["started"], incident["peak_vibration_mm"]) == (format_time(START + 150), 6)
    assert (incident["roll"]["roll_id"], incident["roll"]["start_diameter_mm"]) == (ROLL, 500)
    assert incident["parameters"]["core"]["modulus_mpa"] == 13000
    assert incident["parameters"]["unwinder"]["roll_width_mm"] == 4000
    actions = [each["action"] for each in incident["events"] if each["kind"] == "vibration_high"]
    assert (actions[0], actions[-1]) == ("raised", "cleared")
    limits = {limit["ts"]: limit["speed_limit_m_s"] for limit in incident["limits"]}
    assert incident["limits"][0]["speed_limit_m_s"] > 12 > limits[incident["started"]]


@pytest.mark.parametrize(
    ("number", "obeyed", "basis"),
    [
        (OBEYED, True, "published"),
        (IGNORED, False, "published"),
        (JUMPED, True, "published"),
        (IMPORTED, False, "samples"),
        (SILENT, None, "samples"),
    ],
)
def test_whether_the_press_obeyed(client, number, obeyed, basis):
    incident = get(client, f"/incidents/{number}")
    assert (incident["obeyed"], incident["obedience"]["basis"]) == (obeyed, basis)
    if obeyed is False:
        # It stays at 12 m/s for 15 s, which is time enough to brake to the limit.
        found = all_items(client, f"/incidents/{number}/samples")
        worst = next(each for each in found if each["ts"] == incident["obedience"]["worst_at"])
        excess = 12 - worst["speed_limit_m_s"]
        assert incident["obedience"]["worst_excess_m_s"] == pytest.approx(excess, abs=0.01)
        assert 10 < incident["obedience"]["time_over_s"] < 25


@pytest.mark.parametrize(("number", "rate"), [(OBEYED, 5), (BURST, 1)])
def test_samples_run_from_two_minutes_before_to_one_minute_after(client, number, rate):
    incident = get(client, f"/incidents/{number}")
    found = all_items(client, f"/incidents/{number}/samples", limit=400)
    times = [parse_time(each["ts"]) for each in found]
    first, last = parse_time(incident["started"]) - 120, parse_time(incident["ended"]) + 60
    expected = [first + n / rate for n in range(round((last - first) * rate) + 1)]
    assert times == pytest.approx(expected, abs=1e-3, rel=0)


def test_samples_follow_a_clock_that_is_set_back_among_an_older_rolls(client):
    found = all_items(client, f"/incidents/{JUMPED}/samples", limit=400)
    arrivals = [parse_time(each["arrived"]) - START - 2000 for each in found]
    assert arrivals == pytest.approx([30 + n / 5 for n in range(len(found))], abs=1e-3)
    assert arrivals[-1] >= 211
    assert {each["roll_id"] for each in found} == {"Rü_2"}
    drawn = get(client, f"/incidents/{JUMPED}/trend")["series"]["diameter_mm"]["values"]
    assert drawn[0] == pytest.approx(found[0]["diameter_mm"])


def test_the_trend_is_thinned_and_keeps_the_peak(client):
    trend = get(client, f"/incidents/{IGNORED}/trend", points=40)
    vibration = trend["series"]["vibration_mm"]
    assert len(vibration["ts"]) == len(vibration["values"]) <= 40
    assert vibration["ts"][vibration["values"].index(7.5)] == format_time(START + 1151)
    (alarm,) = (each for each in trend["alarms"] if each["kind"] == "vibration_high")
    assert (alarm["severity"], alarm["started"]) == ("critical", format_time(START + 1150))


def test_the_csv_keeps_text_as_text_and_replays_with_its_own_roll(client, tmp_path):
    text = client.get(f"/api/v1/incidents/{OBEYED}/samples?format=csv").text
    rows = list(csv.DictReader(io.StringIO(text)))
    assert {row["roll_id"] for row in rows} == {f"'{ROLL}"}
    if client.engine.name != "sqlite":
        return
    (tmp_path / "incident.csv").write_text(text)
    (tmp_path / "plant.toml").write_text(PLANT)
    arguments = ("--config", "plant.toml", "--format", "jsonl", "incident.csv")
    done = restroll("replay", *arguments, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    for row, again in zip(rows, map(json.loads, done.stdout.splitlines()), strict=True):
        assert (again["ts"], again["core"], again["roll_width_mm"]) == (row["ts"], "stiff", 4000)
        assert again["web_speed_m_s"] == pytest.approx(float(row["web_speed_m_s"]))
        assert ("vibration_high" in again["alarms"]) == ("vibration_high" in row["alarms"])


@pytest.mark.parametrize("number", [OBEYED, JUMPED, IMPORTED, SILENT, BURST])
def test_every_kind_of_incident_has_a_report_in_local_time(client, number):
    answer = client.get(f"/api/v1/incidents/{number}/report?zone=Europe/Helsinki&download=true")
    assert f"Incident {number} on gravure-1/" in answer.text
    assert "<script" not in answer.text
    started = parse_time(get(client, f"/incidents/{number}")["started"])
    assert format_time(started + 7200)[:19].replace("T", " ") in answer.text
    assert answer.headers["content-disposition"].startswith("attachment")


def test_the_report_speaks_in_the_unit_that_is_asked_for(client):
    lowest = get(client, f"/incidents/{OBEYED}")["lowest_limit_m_s"]
    text = client.get(f"/api/v1/incidents/{OBEYED}/report?unit=ft/min").text
    assert f"<dd>{lowest * 196.85:.0f} ft/min</dd>" in text
    assert ">3000</text>" in text  # on the axis, under the top speed of 3346 ft/min


def test_the_report_shows_markup_as_text_and_fetches_nothing(client, page):
    client.post(f"/api/v1/incidents/{OBEYED}/notes", json={"text": "<img src=x>"})
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_content(client.get(f"/api/v1/incidents/{OBEYED}/report").text)
    text = page.inner_text("body")
    assert all(part in text for part in (ROLL, "<img src=x>", "kept to the published limit"))
    assert (page.locator("script, img").count(), requests) == (0, [])
    assert page.locator("figure").count() == 5


@pytest.mark.parametrize(
    ("path", "status"),
    [
        *[(f"/99{part}", 404) for part in ("", "/samples?format=csv", "/trend", "/report")],
        *[(f"/{number}", 404) for number in (0, -1, 2**63, 10**40)],
        *[(f"/{number}", 422) for number in ("NaN", "%00", "9" * 5000)],
        *[(f"?{name}=a%00", 422) for name in ("press", "unwinder", "roll", "kind", "from", "to")],
        *[(f"?cursor={each}", 422) for each in ("x", "1_2_3", f"{2**63}_1", "%ED%A0%80")],
        *[(f"/1/report?zone={each}", 422) for each in ("Europe", "..", "%2B99", "x" * 200)],
        *[(each, 422) for each in ("?limit=0", "?from=nan", "?to=1e99", "/1/trend?points=1")],
        *[(f"/1/samples?{each}", 422) for each in ("format=xml", f"cursor=1_1_{2**40}")],
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_gets_a_problem_document(client, path, status):
    assert problem(client.get(f"/api/v1/incidents{path}"))[0] == status


def test_odd_but_usable_input_finds_nothing(client):
    for query in (
        "?roll=%ED%A0%80%5C",
        f"?cursor=-{10**18 - 1}_0",
        f"/1/samples?cursor={2**61}_0_0",
    ):
        assert client.get(f"/api/v1/incidents{query}").json() == {"items": [], "next": None}
