"""What the pages show of a running plant."""

import csv
import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.plants import MARKUP
from tests.support import reference
from tests.support.waiting import wait_for

# Each with something that shows only once the page has done its work.
PAGES = {
    "/": ".gauge.has-value",
    "/presses/steady/unwinders/a": "#frequency-chart .main-svg",
    "/alarms": "#calm:visible, .alarm",
    "/alarms/journal": "#results > *",
    "/alarms/performance": "#rate .main-svg",
    "/incidents": "#results > *",
    "/history": "#charts .main-svg",
    "/calculators": "#catalogue a",
    "/calculators/core-choice": "#report .main-svg",
    "/connections": "#monitors table",
    "/docs": ".opblock",
}
FITS = "() => document.documentElement.scrollWidth <= innerWidth"


def traces(page, chart):
    found = page.locator(f"{chart} .plot").first.evaluate("(plot) => plot.data ?? []")
    return {trace["name"]: trace for trace in found}


@pytest.mark.parametrize("path", PAGES)
def test_a_page_works_offline_and_fits_a_phone_and_a_wall(plant, page, path):
    page.set_viewport_size({"width": 1920, "height": 1080})
    page.goto(plant.url + path)
    expect(page.locator(PAGES[path]).first).to_be_visible()
    expect(page.locator("footer")).to_contain_text("restroll is advisory")
    assert page.evaluate(FITS)
    page.set_viewport_size({"width": 390, "height": 844})
    wait_for(lambda: page.evaluate(FITS), what="the page to fit 390 px")
    assert page.locator(".error:visible").all_inner_texts() == []


def test_the_unit_of_speed_is_kept_from_page_to_page(plant, page):
    page.goto(plant.url)
    card = page.get_by_role("article").filter(has_text="steady")
    expect(card).to_contain_text(re.compile(r"Speed12\.0 m/s\s*Limit17\.0"))
    page.get_by_label("Unit of speed").select_option("ft/min")
    expect(card).to_contain_text(re.compile(r"Speed236\d ft/min\s*Limit3346"))
    page.get_by_label("Unit of speed").select_option("m/min")
    card.get_by_role("link", name="steady").click()
    expect(page.locator("[data-field=speed]")).to_have_text("720 m/min")
    said = page.evaluate("import('/static/js/format.js').then((f) => f.message('To 14.6 m/s.'))")
    assert said == "To 876\N{NO-BREAK SPACE}m/min."


def test_the_key_picture_follows_the_roll_that_is_set(plant, page):
    def lowest_safe():
        return min(traces(page, "#key-chart").get("Safe speed", {"y": [0]})["y"])

    page.goto(f"{plant.url}/presses/blind/unwinders/a")
    expect(page.get_by_text("Learning is off")).to_be_visible()
    expect(page.locator("#advice")).to_contain_text("A suggestion needs")
    wait_for(lambda: len(traces(page, "#key-chart").get("Path so far", {"x": []})["x"]) > 1, 45)
    drawn = traces(page, "#key-chart")
    assert {"Resonance", "Safe speed", "Braking curve", "Path so far", "Now"} <= drawn.keys()
    assert drawn["Now"]["y"] == [pytest.approx(12, abs=0.1)]
    assert lowest_safe() == pytest.approx(14.73, abs=0.01)

    page.get_by_label("Roll id").fill(MARKUP)
    page.get_by_label("Width, mm").fill("3600")
    page.get_by_role("button", name="Set roll").click()
    expect(page.locator("[data-field=roll]")).to_have_text(MARKUP)
    narrower = reference.safe_speed(188.5, width_mm=3600)
    wait_for(lambda: lowest_safe() == pytest.approx(narrower, abs=0.02), 45)
    assert page.locator("main img").count() == 0


@pytest.mark.long
def test_history_keeps_a_peak_zooms_in_local_time_and_exports(plant, page, connect):
    start = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=3)
    samples = [
        reference.reading(900 - at / 100, 10, 3.3 if at == 1234 else 0.2, ts=start.timestamp() + at)
        for at in range(2400)
    ]
    press = connect(plant.broker_port)
    for first in range(0, len(samples), 600):
        press.publish("restroll/steady/a/telemetry", samples[first : first + 600])
    span = {"from": start.isoformat(), "to": (start + timedelta(hours=1)).isoformat()}
    path = "/api/v1/presses/steady/unwinders/a/samples"
    wait_for(lambda: len(plant.items(path, **span, limit=5000)) == len(samples), 45)

    page.goto(f"{plant.url}/history?unwinder=steady/a")
    for label, hours in (("From", 9), ("To", 10)):
        local = f"{start + timedelta(hours=hours):%Y-%m-%dT%H:%M:%S}"
        page.get_by_label(label, exact=True).fill(local.removesuffix(":00"))
    page.get_by_role("button", name="Show", exact=True).click()
    expect(page.locator("#resolution")).to_contain_text("2,400 samples")
    lane = "#charts figure:nth-child(2)"
    wait_for(lambda: 3.3 in traces(page, lane).get("Vibration", {"y": []})["y"], 45)
    assert len(traces(page, lane)["Vibration"]["y"]) < 2400

    box = page.locator(f"{lane} .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 20, steps=3)
    page.mouse.up()
    expect(page.locator("#resolution")).to_contain_text(re.compile(r"^(89|90)\d samples"))
    with page.expect_download() as download:
        page.get_by_role("link", name="Export CSV").click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert abs(datetime.fromisoformat(rows[0]["ts"]) - start).seconds == pytest.approx(900, abs=9)
    assert max(float(row["vibration_mm"]) for row in rows) == 3.3


def test_a_refused_message_is_listed_with_its_cause(plant, page, connect):
    page.goto(f"{plant.url}/connections")
    connect(plant.broker_port).publish("restroll/manual/a/roll", {"core": "<b>bold</b>"})
    row = page.locator("#refusals tr").filter(has_text="restroll/manual/a/roll")
    expect(row).to_contain_text("<b>bold</b>")
