"""The outage tests rely on these servers coming back where they were."""

from pathlib import Path

import psycopg
import pytest
from playwright.sync_api import Page

from restroll_cli.ports import is_free
from tests.support.ports import HOST
from tests.support.programs import Mosquitto, Postgres, Prometheus, require
from tests.support.waiting import wait_for


def test_mosquitto_restarts_on_its_port(mosquitto: Mosquitto) -> None:
    mosquitto.stop()
    assert is_free(HOST, mosquitto.port)
    mosquitto.start()
    assert not is_free(HOST, mosquitto.port)


def test_postgres_drops_clients_and_keeps_data(postgres: Postgres, postgres_url: str) -> None:
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        connection.execute("CREATE TABLE rolls AS SELECT 1")
        postgres.stop()
        with pytest.raises(psycopg.OperationalError):
            connection.execute("SELECT 1")
    postgres.start()
    with psycopg.connect(postgres_url) as connection:
        assert connection.execute("SELECT * FROM rolls").fetchall() == [(1,)]


def test_prometheus_answers_after_a_restart(tmp_path: Path) -> None:
    with Prometheus(tmp_path, "scrape_configs: []") as prometheus:
        prometheus.stop()
        prometheus.start()
        assert wait_for(lambda: prometheus.query("vector(2)"))[0]["value"][1] == "2"


def test_the_browser_runs_scripts(page: Page) -> None:
    assert page.evaluate("1 + 1") == 2


@pytest.mark.parametrize(
    ("setting", "outcome"), [("", pytest.skip.Exception), ("1", pytest.fail.Exception)]
)
def test_a_missing_program_skips_unless_required(
    monkeypatch: pytest.MonkeyPatch, setting: str, outcome: type[BaseException]
) -> None:
    monkeypatch.setenv("RESTROLL_REQUIRE_PROGRAMS", setting)
    with pytest.raises(outcome, match="restroll-absent is not installed"):
        require("restroll-absent")
