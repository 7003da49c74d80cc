"""One running plant for the browser tests, and a page that is watched for misbehaviour."""

import pytest
from playwright.sync_api import expect

from tests.browser import plants
from tests.support.service import Service
from tests.support.waiting import wait_for

PATIENCE_S = 45
STEADY = "speed_m_s = 12\nstart_speed_m_s = 12\nrpm_noise_percent = 0.01\n"
PLANT = plants.plant(
    plants.press("steady", STEADY),
    plants.press("blind", STEADY + "has_vibration_sensor = false"),
    plants.press("shaky", STEADY + "obeys_limit = false\nrunout_mm = 6"),
    plants.press("manual"),
)


@pytest.fixture(scope="package")
def plant(tmp_path_factory):
    """`steady` and `blind` run throughout. The tests start `shaky`, and publish for `manual`."""
    service = Service(tmp_path_factory.mktemp("plant"), PLANT)
    try:
        with plants.simulating(service.start(), "steady", "blind"):
            wait_for(lambda: all(arm["ts"] for arm in service.items("/api/v1/unwinders")[:2]), 60)
            yield service
    finally:
        service.stop()
        service.http.close()
        print(service.log)


@pytest.fixture
def tab(browser):
    """A page nine hours east of UTC."""
    expect.set_options(timeout=PATIENCE_S * 1000)
    size = {"width": 1280, "height": 900}
    options = {"timezone_id": "Asia/Tokyo", "reduced_motion": "reduce", "viewport": size}
    with browser.new_context(**options) as context:
        context.set_default_timeout(PATIENCE_S * 1000)
        yield context.new_page()


@pytest.fixture
def page(tab, plant):
    """Fails the test if the console shows an error or a request leaves the plant's origin."""
    faults, own = [], (f"{plant.url}/", f"blob:{plant.url}/", "data:")
    tab.on("console", lambda line: line.type == "error" and faults.append(line.text))
    tab.on("pageerror", lambda error: faults.append(error.stack))
    tab.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    yield tab
    assert faults == []
