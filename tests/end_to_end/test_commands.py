"""What people do through the API reaches the monitor, the broker and the journal."""

import pytest
from paho.mqtt import MQTTException, publish

from tests.support.reference import natural_frequency, reading
from tests.support.service import LIMIT, UNWINDER
from tests.support.waiting import wait_for

VIBRATION = f"{UNWINDER}/alarms/vibration_high"
ROLL = "/api/v1/presses/gravure-1/unwinders/a/roll"


def test_handling_an_alarm_and_loading_a_roll(service, connect):
    plant = service().start()
    press = connect(plant.broker_port)
    press.send(reading(188.5, 15.5, 5.7))
    alarm = f"/api/v1/alarms/{press.expect(VIBRATION, active=True)['id']}"
    limit = press.expect(LIMIT, reason="vibration")["speed_limit_m_s"]
    count = len(press.all(LIMIT))

    for action, body, state in [
        ("ack", {"comment": "<b>seen</b>"}, "acknowledged"),
        ("shelve", {"duration_s": 600, "reason": "known"}, "shelved"),
        ("unshelve", None, "unacknowledged"),
        ("out-of-service", {"reason": "sensor"}, "out_of_service"),
        ("return-to-service", None, "unacknowledged"),
    ]:
        assert plant.http.post(f"{alarm}/{action}", json=body).json()["state"] == state
        listed = {each["kind"]: each["state"] for each in plant.items("/api/v1/alarms")}
        assert listed["vibration_high"] == state
        press.expect(VIBRATION, state=state, active=True)
    plant.http.post(f"{alarm}/shelve", json={"duration_s": 1, "reason": "brief"}).raise_for_status()
    wait_for(lambda: [m["state"] for m in press.all(VIBRATION)[-2:]] == ["shelved", state])
    assert max(each["speed_limit_m_s"] for each in press.all(LIMIT)[count:]) <= limit

    for path, body, status in [
        (f"{alarm}/unshelve", None, 409),
        (f"{alarm}/shelve", {"duration_s": 0, "reason": "none"}, 422),
        (f"{alarm}/shelve", {"duration_s": 60, "reason": " "}, 422),
        ("/api/v1/alarms/17/ack", None, 404),
        ("/api/v1/alarms/gravure-1:a:no_such_kind/ack", None, 404),
        (ROLL, {"core": "no-such-core"}, 422),
        (ROLL.replace("/a/", "/z/"), {}, 404),
    ]:
        answer = plant.http.post(path, json=body)
        assert answer.status_code == answer.json()["status"] == status, path

    loaded = plant.http.post(ROLL, json={"roll_id": "R-7", "roll_width_mm": 3600}).json()
    assert (loaded["roll_id"], loaded["core"]) == ("R-7", "wide-ply-150")
    press.send(reading(188.5, 12))
    state = press.expect(f"{UNWINDER}/state", roll_id="R-7")
    assert state["natural_frequency_hz"] == pytest.approx(natural_frequency(188.5, 0.85, 3600))

    press.send(b"{")
    (refused,) = wait_for(lambda: plant.items("/api/v1/refusals"))
    assert (refused["reason"], refused["topic"]) == ("malformed", f"{UNWINDER}/telemetry")


def test_the_embedded_broker_demands_its_login(service, connect):
    password = 'pä"ss $HOME\\ }'
    plant = service(mqtt='username = "plc"')
    plant.environment["RESTROLL_MQTT_PASSWORD"] = password
    plant.start()
    press = connect(plant.broker_port, prepare=lambda c: c.username_pw_set("plc", password))
    press.expect(LIMIT)

    for login in (None, {"username": "plc", "password": "wrong"}):
        with pytest.raises(MQTTException, match=r"(?i)not authori"):
            publish.single("x", hostname="127.0.0.1", port=plant.broker_port, auth=login)
    assert password not in plant.log
