"""An operator's day in Chromium, against the whole service."""

import re

from playwright.sync_api import expect

from restroll.accounts.file import AccountsFile
from restroll.accounts.roles import Role
from restroll.accounts.tokens import Tokens
from restroll.accounts.users import Users
from tests.security.hosting import PASSWORD
from tests.support import reference
from tests.support.service import LIMIT, UNWINDER
from tests.support.waiting import wait_for


def fill_in(page, password):
    page.get_by_label("Name").fill("anna")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def test_signing_in_acknowledging_and_being_removed(service, connect, page):
    plant = service()
    plant.config.write_text(
        plant.config.read_text().replace("[http]", "[http]\nrequire_login = true")
    )
    plant.start()
    press = connect(plant.broker_port)
    press.send(reference.reading(600, 10, vibration_mm=6))
    press.expect(f"{UNWINDER}/alarms/vibration_high", active=True)
    assert press.expect(LIMIT)["speed_limit_m_s"] < 17  # protected before anyone has an account
    assert "restroll user add" in plant.log

    blocked = []
    page.on("console", lambda line: "Content Security" in line.text and blocked.append(line.text))
    page.goto(f"{plant.url}/alarms")
    expect(page.get_by_text("There is no user yet")).to_be_visible()
    assert "gravure" not in page.content()
    file = AccountsFile(plant.folder / "restroll-data")
    Users(file).add("anna", Role.OPERATOR, PASSWORD)
    fill_in(page, "not the password")
    expect(page.get_by_role("alert")).to_have_text("The name or the password is wrong.")
    fill_in(page, PASSWORD)
    page.wait_for_url(f"{plant.url}/alarms")
    assert page.evaluate("document.cookie") == ""

    row = page.get_by_role("listitem").filter(has_text=re.compile("vibration.high", re.IGNORECASE))
    row.get_by_role("button", name="Acknowledge").click()
    page.get_by_role("dialog").get_by_role("button", name="Acknowledge").click()
    press.expect(f"{UNWINDER}/alarms/vibration_high", state="acknowledged")
    plant.http.headers["Authorization"] = f"Bearer {Tokens(file).add('test', Role.VIEWER)}"
    wait_for(lambda: "anna" in [entry["user"] for entry in plant.items("/api/v1/journal")])
    assert not blocked

    page.get_by_role("button", name="Sign out").click()
    page.wait_for_url("**/login")
    fill_in(page, PASSWORD)
    expect(page.get_by_text("gravure-1").first).to_be_visible()
    Users(file).remove("anna")
    page.wait_for_url("**/login*")
