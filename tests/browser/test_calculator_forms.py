"""The forms that are generated from the calculators' schemas."""

import math

import pytest
from playwright.sync_api import expect

from restroll.calculators import NAMES
from tests.browser.plants import MARKUP

THROUGH_A_FORM = """async ({ schema, example }) => {
  const { schemaForm } = await import("/static/js/schema-form.js");
  return JSON.parse(JSON.stringify(schemaForm(schema, example).read()));
}"""


def holds(whole, part):
    """A form may spell out a default that the example leaves out."""
    if isinstance(part, dict):
        return all(holds(whole.get(key), value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_every_example_comes_out_of_its_form_as_it_went_in(plant, page):
    page.goto(f"{plant.url}/connections")
    for name in NAMES:
        described = plant.http.get(f"/api/v1/calculators/{name}", timeout=90).json()
        assert holds(page.evaluate(THROUGH_A_FORM, described), described["example"]), name


@pytest.mark.long
def test_a_case_is_changed_and_its_labels_stay_text(plant, page):
    page.goto(f"{plant.url}/calculators/core-choice")
    expect(page.locator("#report .main-svg").first).to_be_visible()
    page.get_by_label("Name").first.fill(MARKUP)
    page.get_by_label("Roll width, mm").fill("4,320")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#refusal")).to_contain_text("no thousands separator")

    page.get_by_label("Roll width, mm").fill("4320,0")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#report figcaption").first).to_contain_text(MARKUP)
    page.locator("#report .nsewdrag").first.hover(force=True)
    expect(page.locator("#report .hoverlayer").first).to_contain_text(MARKUP)
    assert page.locator("main img").count() == 0


def test_an_uploaded_tap_replaces_the_example(plant, page):
    times = [step / 1000 for step in range(1500)]
    ringing = [f"{t},{math.exp(-4 * t) * math.sin(math.tau * 41.5 * t):.5f}" for t in times]
    record = "\n".join(["time_s,response", *ringing]).encode()
    page.goto(f"{plant.url}/calculators/tap-test")
    expect(page.locator("#report")).to_contain_text("32.6")
    upload = {"name": "tap.csv", "mimeType": "text/csv", "buffer": record}
    page.get_by_label("File", exact=True).set_input_files(upload)
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#report")).to_contain_text("41.5")
    expect(page.locator("#report")).not_to_contain_text("chuck_factor")  # of the example's roll
