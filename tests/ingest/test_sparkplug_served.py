"""`restroll serve` as a Sparkplug host, on the embedded broker, against sparkplug-client."""

import json
import signal
import time
from contextlib import ExitStack, closing

import pytest

from tests.ingest.edge_node import EdgeNode, require_package
from tests.ingest.feeding import MATERIALS, SOURCE, example_messages, example_plant, press_named
from tests.support.reference import FLOOR
from tests.support.service import shared_service
from tests.support.waiting import wait_for

STATE = "spBv1.0/STATE/restroll"
NAMES = ["numbered", "signed", "gap", "death", "past", "quality", "packed", "template"]


def mapped_press(name):
    folder = "Arm/" if name == "template" else ""
    return press_named(
        name,
        f'{SOURCE}sparkplug = "Pressroom/{name}"\n'
        f'diameter = {{metric = "{folder}D", unit = "mm"}}\nrpm = {{metric = "{folder}N"}}',
    )


def birth(diameter=1200, rpm=230):
    return [
        {"name": "D", "alias": 1, "type": "Float", "value": diameter},
        {"name": "N", "alias": 2, "type": "Int16", "value": rpm},
    ]


def speed(rpm, **more):
    return [{"alias": 2, "type": "Int16", "value": rpm, **more}]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    require_package()
    text = MATERIALS + example_plant("sparkplug") + "".join(map(mapped_press, NAMES))
    with shared_service(tmp_path_factory.mktemp("sparkplug"), text) as service:
        yield service


@pytest.fixture
def press(plant, connect):
    connect(plant.broker_port, STATE).expect(STATE, online=True)
    return connect(plant.broker_port)


@pytest.fixture
def node(plant, press):
    with ExitStack() as stack:
        yield lambda name: stack.enter_context(closing(EdgeNode(plant.broker_port, name)))


def expect(press, name, **fields):
    return press.expect(f"restroll/{name}/a/state", **fields)


def test_the_example_follows_a_device_from_birth_to_death(press, node):
    edge = node("press-7")
    for topic, text in example_messages("sparkplug"):
        _, _, kind, _, *device = topic.split("/")
        edge.send(kind, device="".join(device), **json.loads(text))
    state = expect(press, "press-7", diameter_mm=600, rpm=-382, vibration_mm=0.3)
    assert (state["ts"], state["status"]) == ("2026-03-02T06:15:01.000Z", "running")
    edge.send("DDEATH", device="arm-a")
    expect(press, "press-7", diameter_mm=None, rpm=None)


def test_a_birth_may_start_at_any_seq(plant, press, node):
    edge = node("numbered")
    edge.send("NBIRTH", birth(), seq=254)
    for rpm in (231, 232, 233):
        edge.send("NDATA", speed(rpm))
    expect(press, "numbered", diameter_mm=1200, rpm=233)
    assert "numbered" not in "".join(line for line in plant.log.splitlines() if "Refused" in line)


def test_a_negative_int16_keeps_its_sign(press, node):
    edge = node("signed")
    edge.send("NBIRTH", birth())
    edge.send("NDATA", speed(-87))
    expect(press, "signed", rpm=-87, status="running")


def test_a_gap_in_seq_asks_for_a_rebirth(press, node):
    edge = node("gap")
    edge.send("NBIRTH", birth())
    expect(press, "gap", rpm=230)
    before = edge.rebirth_requests
    edge.send("NDATA", speed(231), seq=5)
    wait_for(lambda: edge.rebirth_requests > before)
    edge.send("NBIRTH", birth(rpm=232))
    expect(press, "gap", rpm=232)
    assert 231 not in [state["rpm"] for state in press.all("restroll/gap/a/state")]


def test_only_the_death_of_this_session_counts(press, node):
    edge, limit = node("death"), "restroll/death/speed-limit"
    edge.send("NBIRTH", birth())
    edge.send("NDEATH", [{"name": "bdSeq", "type": "UInt64", "value": 9}])
    edge.send("NDATA", speed(0))
    expect(press, "death", diameter_mm=1200, rpm=0, status="idle")
    edge.close()
    expect(press, "death", diameter_mm=None, rpm=None)
    wait_for(lambda: press.expect(limit)["speed_limit_m_s"] <= FLOOR)


def test_historical_values_are_stored_but_not_current(plant, press, node):
    edge, earlier = node("past"), {"isHistorical": True, "timestamp": int(time.time() - 600) * 1000}
    edge.send("NBIRTH", birth())
    edge.send("NDATA", [each | earlier for each in birth(1250, 0)])
    edge.send("NDATA", speed(231))
    expect(press, "past", diameter_mm=1200, rpm=231)
    assert 0 not in [state["rpm"] for state in press.all("restroll/past/a/state")]
    path = "/api/v1/presses/past/unwinders/a/samples"
    wait_for(lambda: 1250 in [sample["diameter_mm"] for sample in plant.items(path)])


def test_bad_quality_and_null_are_unknown(press, node):
    edge = node("quality")
    for more in ({"properties": {"Quality": {"type": "Int32", "value": 500}}}, {"value": None}):
        edge.send("NBIRTH", birth())
        expect(press, "quality", rpm=230)
        edge.send("NDATA", speed(0, **more))
        expect(press, "quality", diameter_mm=1200, rpm=None)


def test_compressed_payloads(press, node):
    edge = node("packed")
    edge.send("NBIRTH", birth(), compress=True, algorithm="GZIP")
    edge.send("NDATA", speed(231), compress=True, algorithm="DEFLATE")
    expect(press, "packed", diameter_mm=1200, rpm=231)


def test_members_of_a_template(press, node):
    def instance(members, **how):
        value = {"templateRef": "Unwinder", "isDefinition": False, "metrics": members}
        return [{"type": "Template", "alias": 7, "value": value, **how}]

    edge = node("template")
    edge.send("NBIRTH", instance(birth(), name="Arm"))
    edge.send("NDATA", instance([{"name": "N", "type": "Int16", "value": 231}]))
    expect(press, "template", diameter_mm=1200, rpm=231)


def test_a_host_that_starts_late_asks_for_the_aliases_sparingly(mosquitto, service, connect):
    with closing(EdgeNode(mosquitto.port, "late")) as edge:
        edge.send("NBIRTH", birth())
        text = f'[sparkplug]\nhost_id = "restroll"\n{MATERIALS}{mapped_press("late")}'
        plant, press = service(text, mosquitto.url).start(), connect(mosquitto.port, "#")
        online = press.expect(STATE, online=True)
        wait_for(lambda: edge.rebirth_requests)
        started = time.monotonic()
        for _ in range(100):
            edge.send("NDATA", speed(231))
            time.sleep(0.02)
        assert edge.rebirth_requests <= 3 + (time.monotonic() - started) / 5
        edge.send("NBIRTH", birth())
        edge.send("NDATA", speed(232))
        expect(press, "late", diameter_mm=1200, rpm=232)
    plant.stop(signal.SIGKILL)
    press.expect(STATE, online=False, timestamp=online["timestamp"])
