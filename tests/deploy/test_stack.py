"""The compose file's services together, as real processes. The tests share one stack."""

import json
import re
import time
from contextlib import closing

import httpx
import pytest

from tests.deploy.stack import DEPLOY, SERVICES, open_stack
from tests.notifications.receiver import receiver
from tests.security.hosting import csrf_token, sign_in
from tests.support.installed import require
from tests.support.waiting import wait_for

pytestmark = pytest.mark.timeout(400)

PATIENCE_S = 90
ALARM = "simulated-2:a:near_resonance"
BOARDS = ["plant", "unwinder", "service"]


@pytest.fixture(scope="module")
def hook():
    with receiver() as server:
        yield server


@pytest.fixture(scope="module")
def stack(postgres, hook):
    postgres.start()
    url = f"http://127.0.0.1:{hook.server_port}"
    with open_stack(database=postgres.new_database(), receiver=url) as stack:
        for name in ("mosquitto", "monitor", "alertmanager", "prometheus", "dashboard"):
            stack[name].start()
        eventually(lambda: get(stack["dashboard"], "/readyz").is_success, "the monitor")
        stack["simulator"].start()
        yield stack
        for container in stack.services.values():  # pytest shows it if the last test fails
            print(container.name, container.log.read_text()[-2000:])


@pytest.fixture(scope="module")
def admin(stack):
    with httpx.Client(base_url=stack["dashboard"].url, timeout=30, trust_env=False) as client:
        assert sign_in(client, "admin", stack.secret("dashboard-admin")).status_code == 303
        client.headers["X-CSRF-Token"] = csrf_token(client)
        yield client


def eventually(condition, what):
    return wait_for(lambda: condition() or time.sleep(0.3), PATIENCE_S, what)


def get(container, path, **parameters):
    return httpx.get(container.url + path, params=parameters, timeout=30, trust_env=False)


def query(stack, expr):
    answer = get(stack["prometheus"], "/api/v1/query", query=expr)
    assert answer.is_success, f"{expr}: {answer.text}"
    return answer.json()["data"]["result"]


def delivered(hook, **labels):
    alerts = [alert for _, message in list(hook.got) for alert in message["alerts"]]
    return [a for a in alerts if a["status"] == "firing" and labels.items() <= a["labels"].items()]


def test_the_dashboard_needs_a_login(stack):
    for path in ("/metrics", "/api/v1/unwinders"):
        assert get(stack["dashboard"], path).status_code == 401


def test_the_monitor_limits_the_press_and_history_is_stored(stack, admin):
    with closing(stack.client("gateway", "restroll/simulated-1/#")) as gateway:
        gateway.expect("restroll/simulated-1/a/state", PATIENCE_S, status="running")
        assert 14 < gateway.expect("restroll/simulated-1/speed-limit")["speed_limit_m_s"] <= 17
    samples = "/api/v1/presses/simulated-1/unwinders/a/samples"
    assert eventually(lambda: admin.get(samples).json().get("items"), "samples in PostgreSQL")


@pytest.mark.parametrize("name", ["monitor", "dashboard", "prometheus", "alertmanager"])
def test_the_health_check_passes(stack, name):
    if "wget" in SERVICES[name]["healthcheck"]["test"]:
        require("wget")
    assert eventually(stack[name].is_healthy, f"{name} to be healthy")


def test_an_alarm_reaches_the_receiver(stack, hook):
    labels = {"alertname": "RestrollAlarm", "press": "simulated-2", "kind": "near_resonance"}
    alert = eventually(lambda: delivered(hook, **labels), "the alarm")[0]
    assert alert["annotations"]["summary"].startswith("near_resonance on simulated-2/a")
    assert not delivered(hook, alertname="RestrollWatchdog")


@pytest.mark.parametrize("name", BOARDS)
def test_every_panel_gets_data(stack, name):
    with closing(stack.client("gateway")) as gateway:  # for the panel of refused messages
        gateway.publish("restroll/simulated-1/a/roll", "no JSON")
    board = json.loads((DEPLOY / f"grafana/dashboards/{name}.json").read_text())
    chosen = {"press": "simulated-1", "unwinder": "a"}
    values = {"__rate_interval": "20s"}  # four scrapes, as Grafana reckons it

    def expect_data(text):
        expr = re.sub(r"\$(\w+)", lambda variable: values[variable[1]], text)
        return eventually(lambda: query(stack, expr), f"data from {expr}")

    for variable in board["templating"]["list"]:
        selector, label = re.fullmatch(r"label_values\((.+), (\w+)\)", variable["query"]).groups()
        assert chosen[label] in {series["metric"][label] for series in expect_data(selector)}
        values[variable["name"]] = variable.get("allValue", chosen[label])
    for panel in board["panels"]:
        assert panel["targets"]
        for target in panel["targets"]:
            for series in expect_data(target["expr"]):
                assert series["value"][1] != "NaN"
                legend = re.findall(r"\{\{(\w+)\}\}", target.get("legendFormat", ""))
                assert set(legend) <= series["metric"].keys()


def test_every_metric_in_the_rules_exists(stack):
    with closing(stack.client("gateway")) as gateway:
        gateway.publish("restroll/simulated-1/a/roll", "no JSON")
    rules = (DEPLOY / "prometheus/rules.yml").read_text()
    for metric in set(re.findall(r"\b(?:restroll|alertmanager)_\w+", rules)):
        assert eventually(lambda metric=metric: query(stack, metric), metric)


def test_an_alarm_can_be_acknowledged(stack, admin):
    def listed():
        return [alarm["id"] for alarm in admin.get("/api/v1/alarms").json()["items"]]

    eventually(lambda: ALARM in listed(), ALARM)
    answer = admin.post(f"/api/v1/alarms/{ALARM}/ack", json={"comment": "Slowing down"})
    assert answer.raise_for_status().json()["state"] in ("acknowledged", "normal")


def test_a_dead_monitor_reaches_the_receiver(stack, hook):
    eventually(lambda: query(stack, "min(restroll_press_monitored) == 1"), "a live monitor")
    earlier = [alert["startsAt"] for alert in delivered(hook)]  # a slow start may have set it off

    def told():
        alerts = delivered(hook, alertname="RestrollPressNotMonitored", severity="critical")
        return {alert["labels"]["press"] for alert in alerts if alert["startsAt"] not in earlier}

    stack["monitor"].stop()
    try:
        assert not stack["monitor"].is_healthy()
        eventually(lambda: told() == {"simulated-1", "simulated-2"}, "the alert")
    finally:
        stack["monitor"].start()
