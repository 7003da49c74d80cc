"""Field faults and gateways through Mosquitto and `restroll serve`. Each test has its own press."""

import json
import time
from contextlib import closing
from datetime import datetime

import pytest

from tests.ingest.feeding import SOURCE, example_messages, example_plant, press_named
from tests.support import reference
from tests.support.programs import Mosquitto
from tests.support.reference import FLOOR, START, reading
from tests.support.service import Press, shared_service
from tests.support.waiting import wait_for

GATEWAYS = {
    "telegraf": {"press-1/a": (600, 382, 0.3), "press-1/b": (1250, 0, 0.01)},
    "kepware": {"press-2/a": (599.44, 382.5, 0.3001)},
    "siemens-edge": {"press-3/a": (600, 382, 0.3)},
    "twincat": {"press-4/a": (600, 381.97, 0.3), "press-4/b": (1250, 0, 0.01)},
    "opc-ua": {"press-5/a": (600, 381.97, 0.3)},
    "topic-per-tag": {"press-6/a": (600, 382, 0.3)},
    "waveform": {"press-8/a": (600, 375, 0.3)},
}
PRESSES = {
    **dict.fromkeys(["retained", "epoch", "text", "comma", "nan", "padded", "oversize"], ""),
    "zoneless": '[presses.zoneless.telemetry]\ntime_zone = "Europe/Berlin"',
    "bare": '[presses.bare.limit_output]\ntopic = "plc/limit"\nunit = "m/min"',
    "shared": SOURCE + 'topic = "$share/monitors/hall/+/arm"\n'
    'diameter = {path = "d", unit = "mm"}\nrpm = {path = "n"}',
}
PLANT = reference.PLANT.partition("[presses.")[0] + example_plant(*GATEWAYS)
PLANT += "".join(press_named(name, more) for name, more in PRESSES.items())


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with Mosquitto(folder / "mosquitto") as broker:
        with closing(Press(broker.port)) as early:
            early.publish(telemetry("retained"), reading(1200, 15, ts=START), retain=True)
        with shared_service(folder / "service", PLANT, broker.url) as service:
            yield service


@pytest.fixture
def press(plant, connect):
    return connect(plant.broker_port, "#")


def telemetry(name):
    return f"restroll/{name}/a/telemetry"


def assessed(press, name, payload, **expected):
    press.publish(telemetry(name), payload)
    return press.expect(f"restroll/{name}/a/state", **expected)


def refusal(plant, topic):
    def logged():
        return [line for line in plant.log.splitlines() if topic in line and "Refused" in line]

    return wait_for(logged, what=f"a refusal on {topic}")[-1]


def test_a_retained_reading_lifts_no_limit_and_clears_no_alarm(plant, press):
    def samples():
        return plant.metric("restroll_samples_total", press="retained")

    assert wait_for(samples) == 1
    press.expect("restroll/retained/a/alarms/telemetry_lost", active=True)
    limit = "restroll/retained/speed-limit"
    assert press.expect(limit)["speed_limit_m_s"] <= FLOOR
    for step in range(1, 30):  # the same reading, live
        press.publish(telemetry("retained"), reading(1200, 15, ts=START + step / 10))
        time.sleep(0.1)
    press.expect("restroll/retained/a/alarms/telemetry_lost", active=False)
    press.expect(limit, speed_limit_m_s=17)


def test_epoch_times_in_any_unit_are_the_same_instant(press):
    for power in range(4):
        sample = reading(600 - power, 12, ts=1772432100 * 1000**power)
        state = assessed(press, "epoch", sample, diameter_mm=600 - power)
        assert state["ts"] == "2026-03-02T06:15:00.000Z"


def test_times_without_a_zone_keep_their_order_through_the_autumn_hour(press):
    times = []
    for step, local in enumerate(["01:59:59", "02:00:00", "02:59:59", "02:00:00", "02:00:01"]):
        sample = reading(600 - step, 12, ts=f"2026-10-25T{local}")
        times.append(assessed(press, "zoneless", sample, diameter_mm=600 - step)["ts"][11:19])
    assert times == ["23:59:59", "00:00:00", "00:59:59", "01:00:00", "01:00:01"]


def test_a_number_in_quotes_is_a_number(press):
    assessed(press, "text", {"diameter_mm": 191.5, "rpm": "1446.1"}, rpm=1446.1)


def test_a_decimal_comma_is_read_and_an_ambiguous_one_names_the_setting(plant, press):
    assessed(press, "comma", {"diameter_mm": "191,5", "rpm": 1446.1}, diameter_mm=191.5)
    press.publish(telemetry("comma"), {"diameter_mm": "191,5", "rpm": "1,446"})
    assert "set decimal_comma" in refusal(plant, telemetry("comma"))


def test_vibration_that_is_no_number_is_unknown_and_the_rest_counts(press):
    for step, written in enumerate(["nan", "NaN", "null", "1e999"]):
        payload = f'{{"diameter_mm": 600, "rpm": {380 + step}, "vibration_mm": {written}}}'
        assessed(press, "nan", payload, rpm=380 + step, vibration_mm=None, status="running")


def test_nul_padding_is_ignored(press):
    payload = json.dumps(reading(600, 12)).encode().ljust(256, b"\0")
    assessed(press, "padded", payload, diameter_mm=600, vibration_mm=0.3)


def test_a_shared_subscription_reaches_its_mapping(press):
    press.publish("hall/2/arm", {"d": 600, "n": 382})
    press.expect("restroll/shared/a/state", diameter_mm=600, rpm=382)


def test_after_an_oversize_message_the_next_one_counts(plant, press):
    press.publish(telemetry("oversize"), b"[" * 5_000_000)
    assert "over the limit of 4,000,000" in refusal(plant, telemetry("oversize"))
    assessed(press, "oversize", reading(600, 12), diameter_mm=600)


def test_unknown_presses_add_no_metric_labels(plant, press):
    for number in range(50):
        press.publish(telemetry(f"stranger-{number}"), reading(600, 12))
    wait_for(lambda: 'reason="unknown_unwinder"} 50' in plant.http.get("/metrics").text)
    assert "stranger" not in plant.http.get("/metrics").text


def test_the_limit_goes_out_as_a_bare_number_too(press):
    def latest():
        return [m.payload for m in list(press.heard) if m.topic == "plc/limit"][-1:]

    assert wait_for(latest) == [b"%d" % (FLOOR * 60)]

    def has_risen():
        press.publish(telemetry("bare"), reading(1200, 15))
        time.sleep(0.1)
        return latest() == [b"1020"]  # the top speed of 17 m/s

    wait_for(has_risen)


@pytest.mark.parametrize("name", GATEWAYS)
def test_a_gateway_connects_by_its_example_alone(plant, press, name):
    messages, has_times = example_messages(name), name not in ("topic-per-tag", "waveform")
    for topic, payload in messages:
        press.publish(topic, payload)
    for arm, expected in GATEWAYS[name].items():

        def settled(arm=arm, expected=expected):
            for state in press.all(f"restroll/{arm}/state")[-1:]:
                found = [state[key] for key in ("diameter_mm", "rpm", "vibration_mm")]
                ts = datetime.fromisoformat(state["ts"]).timestamp()
                is_last = ts == START + 1 if has_times else abs(ts - time.time()) < 60
                return is_last and found == pytest.approx(expected, rel=5e-4) and state
            return None

        state = wait_for(settled, what=f"{expected} from {arm}")
        assert state["status"] == ("running" if expected[1] else "idle")
    assert messages[-1][0] not in plant.log
