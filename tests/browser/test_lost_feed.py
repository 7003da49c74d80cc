"""A viewer's wall screen with a hundred presses, while the parts behind it fail."""

import re
import signal
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.browser import plants
from tests.support import reference
from tests.support.relay import Relay
from tests.support.service import restroll

PASSWORD = "a long test password"
HUNDRED = plants.plant(*(plants.press(f"press-{number}") for number in range(100)))


@pytest.mark.long
def test_each_loss_is_said_and_greys_the_values(service, embedded_broker, connect, tab):
    monitor = service(HUNDRED, embedded_broker.url).start("--only", "monitor", ready=False)
    dashboard = service(HUNDRED, embedded_broker.url)
    text = dashboard.config.read_text()
    dashboard.config.write_text(text.replace("[http]", "[http]\nrequire_login = true"))
    adding = ("user", "add", "wall", "--password-stdin", "--config", dashboard.config)
    assert restroll(*adding, input=PASSWORD).returncode == 0
    dashboard.start("--only", "dashboard")
    reading = reference.reading(600, 10, vibration_mm=6)
    connect(dashboard.broker_port).publish("restroll/press-73/a/telemetry", reading)

    with closing(Relay(dashboard.port)) as cable:
        tab.goto(f"http://127.0.0.1:{cable.port}/")
        tab.get_by_label("Name").fill("wall")
        tab.get_by_label("Password").fill(PASSWORD)
        tab.keyboard.press("Enter")
        cards, problem = tab.get_by_role("article"), tab.locator("#feed-problem")
        expect(cards).to_have_count(100)
        expect(tab.locator("#alarm-line")).to_contain_text("press-73")
        tab.get_by_label("Only those with alarms").check()
        tab.get_by_label("Find a press").fill("73")
        expect(cards).to_have_text([re.compile("press-73.*10.0.*Vibration high", re.DOTALL)])
        values = cards.locator(".live")
        expect(values).to_have_css("opacity", "1")

        cable.forget_connections()
        expect(problem).to_contain_text("No connection to restroll")
        expect(values).to_have_css("opacity", "0.5")

    tab.goto(f"{dashboard.url}/presses/press-73/unwinders/a")
    values = tab.get_by_role("region", name="Present values").locator(".live")
    expect(tab.get_by_role("button", name="Acknowledge").first).to_be_disabled()
    expect(tab.get_by_role("button", name="Set roll")).to_be_disabled()
    expect(values).to_have_css("opacity", "1")

    monitor.stop(signal.SIGKILL)
    expect(problem).to_contain_text("No monitor is assessing")
    expect(values).to_have_css("opacity", "0.5")
    dashboard.stop()
    expect(problem).to_contain_text("No connection to restroll")

    monitor.start("--only", "monitor", ready=False)
    dashboard.start("--only", "dashboard")
    expect(problem).to_be_hidden()
    expect(tab.locator("body")).not_to_have_class(re.compile("feed-lost"))
