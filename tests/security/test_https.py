"""The dashboard's own TLS."""

import httpx
import pytest

from restroll.accounts.roles import Role
from restroll.config.http import HttpTable
from restroll.errors import InputError
from restroll_dashboard.security.tls import server_context
from tests.security.hosting import ACK, NO_MONITOR, example, is_problem, issue, sign_in
from tests.support.ports import HOST
from tests.support.programs import Prometheus
from tests.support.waiting import wait_for

TLS = 'cert_file = "../cert.pem"\nkey_file = "../key.pem"'


@pytest.fixture
def secure(dashboard, tmp_path):
    return dashboard(http=TLS, verify=issue(tmp_path))


def test_it_speaks_only_https_and_its_cookie_is_secure(secure):
    operator = secure.person("operator")
    assert "; Secure" in sign_in(secure.client(), "operator").headers["set-cookie"]
    assert operator.post(ACK, headers={"Origin": secure.url}).status_code == NO_MONITOR
    plain = secure.url.replace("https", "http")
    assert is_problem(operator.post(ACK, headers={"Origin": plain}), 403)
    with pytest.raises(httpx.TransportError):
        httpx.get(f"{plain}/healthz", trust_env=False)


def test_a_reload_takes_a_renewed_certificate_and_refuses_a_bad_one(secure, tmp_path, caplog):
    def answers(trust):
        try:
            return httpx.get(f"{secure.url}/healthz", verify=trust, trust_env=False).is_success
        except httpx.ConnectError:
            return False

    assert secure.client().get("/healthz").is_success
    renewed = issue(tmp_path)
    assert not answers(renewed)
    secure.reload(http=TLS)
    wait_for(lambda: answers(renewed))
    key = (tmp_path / "key.pem").read_bytes()
    issue(tmp_path)
    (tmp_path / "key.pem").write_bytes(key)
    secure.reload(http=TLS)
    wait_for(lambda: "The old certificate stays" in caplog.text)
    assert answers(renewed)


@pytest.mark.parametrize(
    ("cert", "key", "words"),
    [
        ("absent.pem", "key.pem", "http.cert_file: .*absent.pem cannot be read"),
        ("cert.pem", "absent.pem", "http.key_file: .*absent.pem cannot be read"),
        ("ca.pem", "key.pem", "not a pair"),
    ],
)
def test_unusable_files_are_named(tmp_path, cert, key, words):
    issue(tmp_path)
    with pytest.raises(InputError, match=words):
        server_context(HttpTable(cert_file=tmp_path / cert, key_file=tmp_path / key))


def test_prometheus_scrapes_with_a_token_as_the_manual_says(secure, tmp_path):
    (tmp_path / "restroll.token").write_text(secure.tokens.add("prometheus", Role.VIEWER) + "\n")
    scraping = example("yaml").replace("restroll.plant.example:8443", f"{HOST}:{secure.port}")
    with Prometheus(tmp_path, f"global: {{scrape_interval: 1s}}\n{scraping}") as prometheus:
        assert wait_for(lambda: prometheus.query("restroll_ready"), 60)
