"""The measured points of Ilomäki's Table 2, from `mosquitto_pub` to every output."""

import json
import subprocess

import pytest
from playwright.sync_api import expect
from sqlalchemy import create_engine, text

from tests.support.programs import Prometheus, require
from tests.support.reference import PLANT, reading
from tests.support.service import LIMIT, SAMPLES, UNWINDER
from tests.support.waiting import wait_for

PATIENT = PLANT.replace("reaction_s", "telemetry_timeout_s = 120\nreaction_s")
BOTH = ["near_resonance", "vibration_high"]


def mosquitto_pub(port, sample):
    command = [require("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(port), "-q", "1"]
    subprocess.run([*command, "-t", f"{UNWINDER}/telemetry", "-m", json.dumps(sample)], check=True)


@pytest.mark.parametrize("database", ["sqlite", pytest.param("postgresql", marks=pytest.mark.long)])
def test_both_points_reach_every_output(mosquitto, service, connect, page, database, request):
    url = request.getfixturevalue("postgres_url") if database == "postgresql" else None
    plant = service(PATIENT, broker=mosquitto.url, database=url).start()
    press = connect(mosquitto.port)
    page.goto(plant.url)

    def frequency_metric():
        return round(plant.metric("restroll_natural_frequency_hertz", unwinder="a") or 0, 2)

    mosquitto_pub(mosquitto.port, reading(191.5, 14.5, 0.55))
    state = press.expect(f"{UNWINDER}/state", diameter_mm=191.5, alarms=[])
    assert state["natural_frequency_hz"] == pytest.approx(30.66, abs=0.005)
    assert state["safe_speed_m_s"] == pytest.approx(14.76, abs=0.005)
    assert 14.5 < press.expect(LIMIT)["speed_limit_m_s"] < 14.76
    wait_for(lambda: plant.items("/api/v1/unwinders") == [state], what="the API")
    assert plant.items("/api/v1/alarms") == []
    assert frequency_metric() == 30.66
    expect(page.locator("main")).to_contain_text("30.66")
    expect(page.locator("main")).to_contain_text("14.76")

    mosquitto_pub(mosquitto.port, reading(188.5, 15.5, 5.7))
    state = press.expect(f"{UNWINDER}/state", diameter_mm=188.5, alarms=BOTH)
    assert state["natural_frequency_hz"] == pytest.approx(31.09, abs=0.005)
    press.expect(f"{UNWINDER}/alarms/near_resonance", active=True, severity="warning")
    press.expect(f"{UNWINDER}/alarms/vibration_high", active=True, severity="critical")
    assert press.expect(LIMIT, reason="vibration", limited_by="a")["speed_limit_m_s"] < 14.73
    wait_for(lambda: sorted(a["kind"] for a in plant.items("/api/v1/alarms")) == BOTH)
    wait_for(lambda: frequency_metric() == 31.09)
    assert [plant.metric("restroll_alarm_active", kind=kind) for kind in BOTH] == [1, 1]
    wait_for(lambda: plant.metric("restroll_samples_stored_total", press="gravure-1") == 2)
    assert plant.metric("restroll_samples_total", press="gravure-1", unwinder="a") == 2
    expect(page.locator("main")).to_contain_text("31.09")
    expect(page.locator("main")).to_contain_text("5.7 mm")
    stored = plant.items(SAMPLES)
    assert [(s["diameter_mm"], s["alarms"]) for s in stored] == [(191.5, []), (188.5, BOTH)]
    assert stored[0]["safe_speed_m_s"] == pytest.approx(14.76, abs=0.005)

    assert plant.stop() == 0
    engine = create_engine(
        url.replace("://", "+psycopg://", 1)
        if url
        else f"sqlite:///{plant.folder}/restroll-data/restroll.db"
    )
    with engine.connect() as sql:
        frequencies = sql.scalars(text("SELECT natural_frequency_hz FROM samples ORDER BY ts_us"))
        assert [round(value, 2) for value in frequencies] == [30.66, 31.09]
        events = sql.execute(
            text(
                "SELECT kind, CAST(parameters AS TEXT) FROM alarm_events "
                "JOIN setups ON setups.id = setup_id ORDER BY kind"
            )
        ).all()
    engine.dispose()
    assert [kind for kind, _ in events] == BOTH
    assert json.loads(events[0][1])["unwinder"]["chuck_factor"] == 0.85


def test_prometheus_scrapes_the_metrics(service, connect, tmp_path):
    require("prometheus")
    plant = service(PATIENT).start()
    connect(plant.broker_port).send(reading(191.5, 14.5, 0.55))
    subprocess.run(
        [require("promtool"), "check", "metrics"],
        input=plant.http.get("/metrics").content,
        check=True,
    )
    job = {"job_name": "restroll", "static_configs": [{"targets": [f"127.0.0.1:{plant.port}"]}]}
    settings = json.dumps({"global": {"scrape_interval": "1s"}, "scrape_configs": [job]})
    with Prometheus(tmp_path / "prometheus", settings) as prometheus:
        [series] = wait_for(lambda: prometheus.query("restroll_natural_frequency_hertz"), 40)
    assert series["metric"]["press"] == "gravure-1"
    assert float(series["value"][1]) == pytest.approx(30.66, abs=0.005)
