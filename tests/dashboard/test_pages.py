"""The pages as HTML, and the stream that keeps them live."""

import json
import re
import tomllib
from pathlib import Path

import pytest

from restroll_dashboard.routes.live import press_figures
from tests.review.recording import api
from tests.support import reference
from tests.support.service import LIMIT
from tests.support.waiting import wait_for

MANUAL = (Path(__file__).parents[2] / "docs" / "dashboard.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module", params=["sqlite"])
def client(request, tmp_path_factory):
    with api(request, tmp_path_factory.mktemp("pages")) as client:
        yield client


def arm(name, status, speed=None, diameter=None, ratio=None):
    return {
        "unwinder": name, "status": status, "web_speed_m_s": speed, "diameter_mm": diameter,
        "frequency_ratio": ratio,
    }  # fmt: skip


NEW_ROLL = arm("a", "running", 15.1, 1000, 0.1)


@pytest.mark.parametrize(
    ("arms", "shown"),
    [
        ([arm("a", "idle", 0, 1000, 0), arm("b", "running", 15, 300, 0.5)], ("b", "running", 0.5)),
        # A new roll at the web's speed before the splice, and the old one coasting after it.
        ([NEW_ROLL, arm("b", "running", 15, 195, 0.8)], ("b", "running", 0.2)),
        ([NEW_ROLL, arm("b", "running", 11, 190, 0.6)], ("a", "running", 0.4)),
        ([arm("a", "idle", 0, 1000, 0), arm("b", "no_data")], ("b", "no_data", None)),
        ([arm("a", "idle", 0, 1000, 0)], ("a", "idle", None)),
        ([arm("a", "running", "fast", [], {})], ("a", "running", None)),
    ],
)  # fmt: skip
def test_a_press_is_shown_by_the_arm_that_feeds_it(arms, shown):
    figures = press_figures(arms, {})
    assert (figures["unwinder"], figures["status"], figures["margin"]) == shown


def test_without_scripts_the_overview_has_the_figures_that_the_stream_has(service, connect):
    (setting,) = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
    assert tomllib.loads(setting) == {"display": {"speed_unit": "m/min"}}
    patient = reference.PLANT.replace("reaction_s", "telemetry_timeout_s = 600\nreaction_s")
    plant = service(setting + patient).start()
    assert "No telemetry has arrived yet" in plant.http.get("/").text
    press = connect(plant.broker_port)
    press.send(reference.reading(600, 10, vibration_mm=6))
    press.expect(LIMIT, reason="vibration")

    def overview():
        html = plant.http.get("/").text.partition("<template")[0]
        return " ".join(re.sub(r"<[^>]*>", " ", html).split())

    margin = 1 - 10 / reference.safe_speed(600) * 0.8
    card = (
        rf"gravure-1 Running Speed 600 m/min Limit 5(39|40) .* resonance {margin * 100:.0f} % "
        r".* Critical Vibration high"
    )
    wait_for(lambda: re.search(card, overview()), what=card)

    with plant.http.stream("GET", "/api/v1/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        event = next(line for line in stream.iter_lines() if line.startswith("data: "))
    state = json.loads(event.removeprefix("data: "))
    assert state["presses"][0]["speed_limit_m_s"] == pytest.approx(9, abs=0.01)
    assert [alarm["kind"] for alarm in state["alarms"]] == ["vibration_high"]


def test_without_a_broker_the_overview_does_not_say_that_all_is_well(client):
    html = client.get("/").text
    assert "Not monitored" in html
    assert "Alarms are not known" in html
    assert re.search(r'id="feed-problem" role="alert">\w', html)


def test_every_page_of_the_manual_is_there_and_runs_only_its_own_files(client):
    paths = re.findall(r"^\| [^|]+ \| `(/[^`]*)` \|", MANUAL, re.MULTILINE)
    assert len(paths) > 10
    for path in paths:
        path = path.format(press="gravure-1", unwinder="a", id=1, name="nip")
        html = client.get(path).raise_for_status().text
        assert not re.search(r"<script(?![^>]* src=)|\son\w+=", html), path
        for address in re.findall(r'(?:<script|<link|<img)[^>]* (?:src|href)="([^"]*)"', html):
            assert address.startswith(("/static/", "/vendor/")), path
            client.get(address).raise_for_status()


@pytest.mark.parametrize(
    "path", ["/presses/<b>x/unwinders/a", "/presses/<b>x", "/calculators/<b>x"]
)
def test_an_unknown_name_gets_a_page_that_shows_it_as_text(client, path):
    answer = client.get(path)
    assert answer.status_code == 404
    assert "&lt;b&gt;x" in answer.text


def test_only_the_named_libraries_are_served(client):
    assert "plotly.js" in client.get("/vendor/plotly.min.js").text[:100]
    assert client.get("/vendor/widgetbundle.js").status_code == 404


def test_a_press_leads_to_its_unwinder_which_has_curves(client):
    page = client.get("/presses/gravure-1").url.path
    assert page == "/presses/gravure-1/unwinders/a"
    assert client.get(f"/api/v1{page}/curves").json()["safety_factor"] == 0.8
    assert client.get("/api/v1/presses/gravure-1/unwinders/z/curves").status_code == 404
