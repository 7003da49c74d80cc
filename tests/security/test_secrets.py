"""No password of the broker, the database or a notification service is ever repeated."""

import signal

import pytest

from restroll.config import load_config
from restroll.config.services import MqttTable
from restroll.dialling import Dialler
from restroll.errors import InputError
from tests.support import reference
from tests.support.ports import HOST, reserve_port
from tests.support.service import LIMIT, SAMPLES, UNWINDER
from tests.support.waiting import wait_for

SECRET = "hush4Xq9"
TARGET = "[notifications.targets.shift]"


@pytest.mark.parametrize(
    "written",
    [
        f"[mqtt]\npassword = {SECRET}",
        f'[mqtt]\npassword = "{SECRET}',
        f'[mqtt]\npassword = "a\\{SECRET}"',
        f'[mqtt]\npassword = "{SECRET}"\npassword = "{SECRET}"',
        f'[mqtt]\npassword = ["{SECRET}"]',
        f'[mqtt]\npasword = "{SECRET}"',
        f'mqtt = "mqtt://me:{SECRET}@{HOST}"',
        f'[mqtt]\nurl = "http://me:{SECRET}@{HOST}"',
        f'[mqtt]\nurl = "mqtt://me:{SECRET}/x@{HOST}"',
        f'[mqtt]\nurl = "mqtt://{HOST}"\nfallback_urls = "mqtt://me:{SECRET}@{HOST}"',
        f'[mqtt]\nurl = "mqtt://me:{SECRET}@{HOST}"\nca_file = "ca.pem"',
        f'[database]\nurl = "mysql://me:{SECRET}@{HOST}/x"',
        f'[database]\nurl = ["postgresql://me:{SECRET}@{HOST}/x"]',
        f'[database]\npassword = {{ value = "{SECRET}" }}',
        f'[http]\nlisten = "http://me:{SECRET}@{HOST}:8080"',
        f'[notifications]\ntargets = ["json://me:{SECRET}@{HOST}"]',
        f'[notifications.targets]\nshift = "json://me:{SECRET}@{HOST}"',
        f'{TARGET}\nurl = ["json://me:{SECRET}@{HOST}"]',
        f'{TARGET}\nurl_env = "json://me:{SECRET}@{HOST}"',
    ],
)
def test_a_broken_configuration_is_not_quoted(config_file, written):
    config_file.write_text(f"{written}\n{reference.PLANT}")
    with pytest.raises(InputError) as caught:
        load_config(config_file, {})
    assert SECRET not in str(caught.value)


@pytest.mark.parametrize("variable", ["RESTROLL_MQTT_URL", "RESTROLL_DATABASE_URL"])
def test_a_broken_variable_is_not_quoted(config_file, variable):
    with pytest.raises(InputError, match=variable) as caught:
        load_config(config_file, {variable: f"wrong://me:{SECRET}@{HOST}"})
    assert SECRET not in str(caught.value)


@pytest.mark.parametrize("mark", "/?#")
def test_a_password_that_breaks_its_url_is_not_taken_for_an_address(mark):
    with pytest.raises(InputError, match=r"mqtt\.url") as caught:
        Dialler(MqttTable.parse({"url": f"mqtt://me:4711{mark}x@{HOST}"}, "mqtt.url"), "id", False)
    assert "4711" not in str(caught.value)


def test_a_service_in_trouble_keeps_its_secrets(service, mosquitto, connect):
    """The database and the notification service are down, and the file is edited twice."""
    nobody = f"me:{SECRET}@{HOST}:{reserve_port()}"
    plant = service(
        f'{TARGET}\nurl = "json://{nobody}/{SECRET}"\nretries = 0\n{reference.PLANT}',
        broker=f"mqtt://me:{SECRET}@{HOST}:{mosquitto.port}",
        database=f"postgresql://{nobody}/restroll",
        mqtt=f'password = "{SECRET}"',
    ).start()
    press = connect(mosquitto.port, "#")
    press.send(reference.reading(600, 10, vibration_mm=6))
    press.expect(f"{UNWINDER}/alarms/vibration_high", active=True)
    press.expect(LIMIT)
    wait_for(lambda: "shift" in plant.log, what="the failed notification")
    changed = plant.config.read_text().replace(SECRET, f"{SECRET}2")
    for text, words in ((changed, "after a restart"), (changed.replace('2"', "2"), "is refused")):
        plant.config.write_text(text)
        plant.process.send_signal(signal.SIGHUP)
        wait_for(lambda: words in plant.log, what=words)  # noqa: B023

    paths = plant.http.get("/openapi.json").json()["paths"]
    simple = [p for p in paths if "get" in paths[p] and "{" not in p and "events" not in p]
    shown = {path: plant.http.get(path).text for path in ("/", "/connections", SAMPLES, *simple)}
    plant.stop()
    shown |= {"log": plant.log, "broker": repr([message.payload for message in press.heard])}
    for file in (plant.folder / "restroll-data").rglob("*"):
        shown[file.name] = file.read_text("latin-1") if file.is_file() else ""
    assert not [place for place, text in shown.items() if SECRET in text]
