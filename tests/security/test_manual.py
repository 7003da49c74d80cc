"""The examples of docs/security.md, run as they are written but on loopback."""

import os
import subprocess
import sys
from pathlib import Path

import httpx

from restroll.accounts.roles import Role
from restroll_cli.child import Child
from restroll_cli.ports import is_free
from tests.security.hosting import ACK, NO_MONITOR, PASSWORD, csrf_token, example, issue, sign_in
from tests.support import reference
from tests.support.installed import require
from tests.support.ports import HOST, reserve_port
from tests.support.service import clean_environment
from tests.support.waiting import wait_for


def test_the_settings_are_valid():
    exposed, proxied, broker = (
        reference.config(example("toml", number) + reference.PLANT) for number in range(3)
    )
    assert exposed.http.url == "https://0.0.0.0:8443"
    assert proxied.http.needs_login
    assert broker.mqtt.protocol == "5"


def test_the_commands_make_accounts_that_work(exposed):
    folder = exposed.config.parent
    (folder / "password.txt").write_text(f"{PASSWORD}\n", encoding="utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    script = ["sh", "-ec", example("sh")]
    subprocess.run(script, cwd=folder, env=clean_environment(PATH=path), check=True, timeout=100)
    assert sign_in(exposed.client(), "wall-screen").status_code == 303
    token = (folder / "restroll.token").read_text().strip()
    metrics = exposed.client(Authorization=f"Bearer {token}").get("/metrics")
    assert "restroll_ready" in metrics.text
    assert metrics.headers["content-security-policy"] == example("text").strip()


def test_the_proxy_carries_logins_writes_and_events(dashboard, tmp_path):
    nginx = require("nginx")
    port, trust = reserve_port(), issue(tmp_path)
    proxied = dashboard(listen=HOST, http=f'public_hosts = ["{HOST}:{port}"]')
    proxied.users.add("anna", Role.OPERATOR, PASSWORD)
    server = (
        example("nginx")
        .replace("listen 443", f"listen {HOST}:{port}")
        .replace(":8080", f":{proxied.port}")
        .replace("/etc/restroll", str(tmp_path))
    )
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (tmp_path / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}\n"
        f"http {{ access_log off; {folders}\n{server}}}"
    )
    command = [str(nginx), "-p", str(tmp_path), "-c", "nginx.conf", "-e", "stderr"]
    url = f"https://{HOST}:{port}"
    options = {"headers": {"Origin": url}, "verify": trust, "trust_env": False, "timeout": 15}
    with Child(command), httpx.Client(base_url=url, **options) as client:
        wait_for(lambda: not is_free(HOST, port), what="nginx")
        assert client.get("/api/v1/alarms").status_code == 401
        assert "; Secure" in sign_in(client, "anna").headers["set-cookie"]
        answer = client.post(ACK, headers={"X-CSRF-Token": csrf_token(client)})
        assert answer.status_code == NO_MONITOR
        with client.stream("GET", "/api/v1/events") as stream:
            assert next(stream.iter_lines()).startswith("retry:")
