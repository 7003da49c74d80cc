"""From an alarm on a simulated press to its exported incident, as people go about it."""

import csv
import json
import re

from playwright.sync_api import expect

from tests.browser.plants import MARKUP, simulating
from tests.support import reference


def exported(page, name):
    with page.expect_download() as download:
        page.get_by_text(name, exact=True).click()
    return download.value.path().read_text(encoding="utf-8-sig")


def answer(page, alarm, action, label, text):
    """By keyboard alone."""
    alarm.get_by_role("button", name=action, exact=True).press("Enter")
    expect(page.get_by_role("dialog").get_by_label(label)).to_be_focused()
    page.keyboard.insert_text(text)
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_an_alarm_is_seen_answered_reviewed_and_exported(plant, page):
    page.goto(plant.url)
    card = page.get_by_role("article").filter(has_text="shaky")
    expect(card).to_contain_text("No alarms")
    with simulating(plant, "shaky"):
        expect(card).to_contain_text(re.compile(r"Critical\s*Vibration high"))
        expect(page).to_have_title(re.compile(r"^\(\d\) Overview"))
        expect(page.locator("#alarm-line")).to_contain_text("shaky / a: Vibration high")

        page.locator("#alarm-line").click()
        page.wait_for_url("**/alarms")
        alarm = page.get_by_role("listitem").filter(has_text=re.compile("Vibration high.*shaky"))
        answer(page, alarm, "Acknowledge", "Comment", MARKUP)
        expect(alarm).to_have_attribute("data-state", "acknowledged")
        expect(alarm).to_contain_text(f"local: {MARKUP}")
        answer(page, alarm, "Shelve", "Reason", "Sensor bracket is loose")
        expect(page.locator("#silenced")).to_contain_text(re.compile("shelved until .*bracket"))
        states = {each["id"]: each["state"] for each in plant.items("/api/v1/alarms")}
        assert states["shaky:a:vibration_high"] == "shelved"

        alarm.get_by_role("link", name="Open incident").click()
        page.wait_for_url(re.compile(r"/incidents/\d+$"))
        expect(page.locator("#summary")).to_contain_text(re.compile(r"Peak vibration[56]\.\d\d"))
        expect(page.locator("#timeline")).to_contain_text(f"local: {MARKUP}")
        expect(page.locator("#charts .main-svg .scatterlayer")).to_have_count(5)
    axes = page.evaluate("[...document.querySelectorAll('.plot')].map((p) => p.layout.xaxis.range)")
    assert len({axis[0] for axis in axes}) == 1

    page.get_by_label("Chuck factor").fill("0.4")
    page.get_by_label("Ignore vibration").check()
    page.get_by_role("button", name="Run what-if").click()
    expect(page.locator("#what-if-caveat")).to_contain_text("vibration does not respond")
    expect(page.locator("#what-if-figures")).to_contain_text(re.compile("high1 time.*Not raised"))
    what_if = json.loads(exported(page, "Export what-if (JSON)"))
    real, other = (what_if[run]["peak_frequency_ratio"] for run in ("recorded", "what_if"))
    assert abs(other / real - 0.85 / 0.4) < 0.01

    rows = list(csv.DictReader(exported(page, "Export CSV").splitlines()))
    assert max(float(row["vibration_mm"]) for row in rows) > 5
    report = exported(page, "Export report")
    assert "shaky/a" in report
    assert "<img src=x" not in report

    page.get_by_label("What did you see or do?").fill(MARKUP)
    page.get_by_role("button", name="Add note").click()
    expect(page.locator("#notes")).to_contain_text(MARKUP)
    page.get_by_label("What caused it?").fill(MARKUP)
    page.get_by_role("button", name="Close incident").click()
    expect(page.locator("#status")).to_have_text("Closed")
    for path in ("/incidents?press=shaky&status=closed", "/alarms/journal?press=shaky"):
        assert page.locator("main img").count() == 0
        page.goto(plant.url + path)
        expect(page.locator("#results")).to_contain_text(MARKUP)
    assert page.locator("main img").count() == 0


def test_an_alarm_that_worsens_behind_the_dialog_is_not_acknowledged_unseen(plant, page, connect):
    press, topic = connect(plant.broker_port), "restroll/manual/a"
    press.publish(f"{topic}/telemetry", reference.reading(600, 10, vibration_mm=4))
    page.goto(f"{plant.url}/alarms")
    alarm = page.get_by_role("listitem").filter(has_text=re.compile("Vibration high.*manual"))
    alarm.get_by_role("button", name="Acknowledge").click()
    press.publish(f"{topic}/telemetry", reference.reading(599.9, 10.01, vibration_mm=6))
    expect(page.locator('[data-key="manual:a:vibration_high"]')).to_contain_text("Critical")

    confirm = page.get_by_role("dialog").get_by_role("button", name="Acknowledge")
    confirm.click()
    expect(page.get_by_role("dialog")).to_contain_text("has become critical")
    assert press.all(f"{topic}/alarms/vibration_high")[-1]["state"] == "unacknowledged"
    confirm.click()
    press.expect(f"{topic}/alarms/vibration_high", 45, state="acknowledged")
