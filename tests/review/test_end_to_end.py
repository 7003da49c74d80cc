"""An incident and its notifications through the real `restroll serve`, with a restart midway."""

import re
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from tests.notifications.receiver import receiver
from tests.support import reference
from tests.support.service import UNWINDER
from tests.support.waiting import wait_for

DOCS = Path(__file__).parents[2] / "docs"


@contextmanager
def sending(press, readings):
    """Ten samples a second, of whatever `readings` holds by then."""
    stop = threading.Event()

    def send():
        while not stop.wait(0.1):
            press.send(reference.reading(**readings, ts=time.time()))

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def test_alarms_form_one_incident_across_a_restart_and_escalate(mosquitto, service, connect):
    with receiver() as hook:
        targets = (
            f'[notifications.targets.shift]\nurl = "{hook.url}/shift"\n'
            f'[notifications.targets.lead]\nurl = "{hook.url}/lead"\nescalate_after_s = 3\n'
        )
        served = service(reference.PLANT + targets, broker=mosquitto.url).start()
        press = connect(served.broker_port)
        press.publish(f"{UNWINDER}/roll", {"roll_id": "R-7"})
        readings = {"diameter_mm": 900, "speed_m_s": 3, "vibration_mm": 6.5}

        def told(path):
            return [message["title"] for to, message in hook.got if to == path]

        def incident():
            return served.http.get("/api/v1/incidents/1").json()

        with sending(press, readings):
            wait_for(lambda: any("vibration high" in title for title in told("/shift")))
            wait_for(lambda: served.items("/api/v1/incidents", kind="vibration_high"))
            served.stop()
            served.start()
            wait_for(lambda: any("Not acknowledged: CRITICAL" in each for each in told("/lead")))
            ack = "/api/v1/alarms/gravure-1:a:vibration_high/ack"
            served.http.post(ack, json={"comment": "Seen"}).raise_for_status()
            readings["speed_m_s"] = 900  # no roll turns so fast
            wait_for(lambda: "sensor_fault" in incident()["kinds"])
            readings |= {"speed_m_s": 0, "vibration_mm": 0}
            wait_for(lambda: incident()["ended"], 30)
            (found,) = served.items("/api/v1/incidents")
            detail = incident()

    assert (found["roll_id"], found["peak_vibration_mm"]) == ("R-7", 6.5)
    whirl = [each for each in detail["events"] if each["kind"] == "vibration_high"]
    steps = [(each["action"], each["comment"]) for each in whirl if each["action"] != "updated"]
    assert steps == [("raised", None), ("acknowledged", "Seen"), ("cleared", None)]
    assert min(limit["speed_limit_m_s"] for limit in detail["limits"]) < 3
    assert sum("vibration high" in title for title in told("/shift")) == 1

    examples = re.findall(
        r"curl (?:--json '(.*)' )?\"?\$API([^\s\"]*)", (DOCS / "incidents.md").read_text()
    )
    assert len(examples) >= 8
    for body, path in examples:
        method, headers = "POST" if body else "GET", {"Content-Type": "application/json"}
        answer = served.http.request(method, f"/api/v1{path}", content=body, headers=headers)
        assert answer.is_success, (path, answer.text)
