"""The deployment's files, against their schemas and against each other."""

import json
import re
import subprocess
import sys

import pytest
import yaml

from restroll.config import load_config
from tests.deploy.stack import COMPOSE, DEPLOY, ROOT, SERVICES, make_secrets, mounts
from tests.support.installed import find, require

DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
COMPOSE_TEXT = (ROOT / "docker-compose.yml").read_text()
RULES = yaml.safe_load((DEPLOY / "prometheus/rules.yml").read_text())
ALERTS = {rule["alert"] for group in RULES["groups"] for rule in group["rules"]}
VARIABLE = re.compile(r"\$\{(\w+):-([^}]*)\}")


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def secrets_in(folder):
    files = (folder / "deploy/secrets").rglob("*")
    return {file.name: file.read_text() for file in files if file.is_file() and not file.suffix}


def test_the_compose_file_fits_its_schema():
    schema = "--builtin-schema=vendor.compose-spec"
    assert "ok" in run(
        sys.executable, "-m", "check_jsonschema", schema, ROOT / "docker-compose.yml"
    )


def test_all_that_compose_names_exists(tmp_path):
    make_secrets(tmp_path).check_returncode()
    volumes = set()
    for service in SERVICES.values():
        for source in (*mounts(service).values(), *service.get("env_file", ())):
            if "/" in source:
                assert (tmp_path / source).exists()
            else:
                volumes.add(source)
        assert set(service.get("depends_on", ())) <= SERVICES.keys()
        for value in service.get("environment", {}).values():
            assert not value.startswith("/") or value.startswith(tuple(mounts(service)))
    assert volumes == COMPOSE["volumes"].keys()


def test_the_example_lists_each_variable_with_its_default():
    listed = re.findall(r"^(\w+)=(.*)$", (ROOT / ".env.example").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(VARIABLE.findall(COMPOSE_TEXT))


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_pinned_checked_and_closed_by_default(name):
    service = SERVICES[name]
    images = re.findall(r"FROM (\S+)", DOCKERFILE) if "build" in service else [service["image"]]
    assert all(re.search(r":v?\d+\.\d+", image) for image in images)
    assert ("profiles" in service) == ("healthcheck" not in service) == (name == "simulator")
    for port in service.get("ports", ()):
        assert VARIABLE.sub(r"\2", port).startswith("127.0.0.1:")
    for key in service.get("environment", {}):
        assert "PASSWORD" not in key or key.endswith("_FILE")


def test_the_image_gets_what_it_copies_and_leaves_root():
    allowed = re.findall(r"^!(.*)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    lines = re.findall(r"^COPY (?!--from)(?:--\S+ )?(.*) \S+$", DOCKERFILE, re.MULTILINE)
    assert sorted(" ".join(lines).split()) == sorted(allowed)
    assert all((ROOT / path).exists() for path in allowed)
    [user] = re.findall(r"^USER (\d+)", DOCKERFILE, re.MULTILINE)
    assert int(user) > 0
    [owned] = re.findall(r"install -d .*", DOCKERFILE)
    for name in ("monitor", "dashboard"):
        volumes = {target for target, source in mounts(SERVICES[name]).items() if "/" not in source}
        assert volumes <= set(owned.split())


def test_the_plant_keeps_its_identity_and_data_in_a_new_container():
    config = load_config(DEPLOY / "plant/restroll.toml", {})
    assert config.monitor.id
    assert mounts(SERVICES["monitor"])[str(config.data_dir)] == "monitor-data"
    assert config.warnings() == []


def test_secrets_are_random_private_and_kept(tmp_path):
    done = make_secrets(tmp_path)
    first = secrets_in(tmp_path)
    assert len(set(first.values())) == len(first) == 8
    assert all(re.fullmatch(r"[0-9a-f]{32}\n", secret) for secret in first.values())
    assert not any(secret.strip() in done.stdout + done.stderr for secret in first.values())
    assert (tmp_path / "deploy/secrets").stat().st_mode & 0o777 == 0o700
    make_secrets(tmp_path, "gravure-1").check_returncode()
    second = secrets_in(tmp_path)
    assert second.pop("gravure-1") not in first.values()
    assert second == first


@pytest.mark.parametrize("login", ["", "a/b", "a:b", "a b", "..", "--help"])
def test_a_bad_login_is_refused_before_anything_is_made(tmp_path, login):
    done = make_secrets(tmp_path, login)
    assert done.returncode == 2
    assert f"'{login}' cannot be a login" in done.stderr
    assert not (tmp_path / "deploy/secrets").exists()


def test_every_rule_is_tested_and_documented():
    tests = DEPLOY / "prometheus/rules.test.yml"
    assert "SUCCESS" in run(require("promtool"), "test", "rules", tests)
    cases = [
        c for test in yaml.safe_load(tests.read_text())["tests"] for c in test["alert_rule_test"]
    ]
    assert {case["alertname"] for case in cases if case.get("exp_alerts")} == ALERTS
    for file in (ROOT / "docs/deployment.md", DEPLOY / "alertmanager/alertmanager.yml"):
        named = set(re.findall(r"Restroll[A-Z]\w+", file.read_text(encoding="utf-8")))
        assert named == ALERTS if file.suffix == ".md" else named <= ALERTS


def test_grafana_finds_its_dashboards_and_their_source():
    def provisioned(name):
        return yaml.safe_load((DEPLOY / "grafana/provisioning" / name).read_text())

    [source] = provisioned("datasources/prometheus.yml")["datasources"]
    [provider] = provisioned("dashboards/restroll.yml")["providers"]
    assert source["url"] == "http://prometheus:9090"
    files = (ROOT / mounts(SERVICES["grafana"])[provider["options"]["path"]]).iterdir()
    boards = [json.loads(file.read_text()) for file in files]
    assert len({board["uid"] for board in boards}) == 3
    for board in boards:
        panels = board["panels"]
        assert len({panel["id"] for panel in panels}) == len(panels)
        for each in (*panels, *board["templating"]["list"]):
            assert each["datasource"]["uid"] == source["uid"]


def test_systemd_accepts_the_unit(tmp_path):
    if not (analyze := find("systemd-analyze")):
        pytest.skip("systemd-analyze is not installed")
    unit = tmp_path / "restroll.service"
    text = (DEPLOY / "systemd/restroll.service").read_text()
    unit.write_text(text.replace("/opt/restroll", sys.prefix).replace("/bin/kill", "/bin/sh"))
    assert "restroll.service" not in run(analyze, "verify", unit)  # a misspelt key only warns
