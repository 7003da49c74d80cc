"""On loopback nobody signs in, so other sites' pages and unnoticed proxies must be kept out."""

import pytest

from restroll.errors import InputError
from tests.security.hosting import ACK, NO_MONITOR, Dashboard, is_problem
from tests.support import reference


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    dashboard = Dashboard(tmp_path_factory.mktemp("local"), listen="127.0.0.1")
    yield dashboard
    dashboard.close()


def test_a_script_reads_and_writes_without_a_login(local):
    client = local.client()
    assert client.get("/api/v1/unwinders").json()["items"][0]["press"] == "gravure-1"
    assert client.post(ACK).status_code == NO_MONITOR
    assert "broker" in client.get("/readyz").json()["detail"]
    assert client.get("/login").headers["location"] == "/"
    assert not local.file.path.exists()


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST.:9", "127.0.0.1:9000", "[::1]:8080"])
def test_this_machines_names_pass_on_any_port(local, host):
    assert local.client(Host=host).get("/api/v1/alarms").status_code == 200


@pytest.mark.parametrize(
    "host",
    ["other.example", "localhost.other.example", "127.0.0.1.other.example", "0.0.0.0:80"],
)
def test_other_names_are_refused_even_for_reading(local, host):
    assert is_problem(local.client(Host=host).get("/api/v1/alarms"), 403)


def test_a_malformed_host_is_refused(exposed):
    for host in ("", "[", "[:::]", "localhost/page?", "localhost:port", "user@localhost"):
        assert is_problem(exposed.client(Host=host).get("/login"), 400)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:3000"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_sites_page_cannot_write(local, headers):
    assert is_problem(local.client(**headers).post(ACK), 403)
    assert local.client(**headers).get("/").status_code == 200  # a link to the dashboard


def test_the_dashboards_own_page_can_write(local):
    headers = {"Origin": local.url, "Sec-Fetch-Site": "same-origin"}
    assert local.client(**headers).post(ACK).status_code == NO_MONITOR


@pytest.mark.parametrize("header", ["X-Forwarded-For", "Forwarded", "X-Real-IP"])
def test_a_proxy_that_nobody_configured_does_not_open_it(local, header):
    answer = local.client(**{header: "192.0.2.7"}).get("/api/v1/alarms")
    assert is_problem(answer, 403)
    assert "http.public_hosts" in answer.json()["detail"]


@pytest.mark.parametrize(
    "setting",
    ["require_login = true", 'public_hosts = ["press.example"]', 'trusted_proxies = ["127.0.0.1"]'],
)
def test_each_setting_for_a_proxy_demands_accounts(dashboard, setting):
    proxied = dashboard(listen="127.0.0.1", http=setting)
    assert is_problem(proxied.client().get("/api/v1/alarms"), 401)
    assert proxied.program("viewer").get("/api/v1/alarms").status_code == 200


def test_public_hosts_are_the_only_names_but_for_tokens(dashboard):
    proxied = dashboard(listen="127.0.0.1", http='public_hosts = ["Press.example:8443"]')
    assert proxied.client(Host="press.example:8443").get("/login").status_code == 200
    assert is_problem(proxied.client(Host="other.example").get("/login"), 403)
    operator = proxied.program("operator")
    assert operator.get("/metrics", headers={"Host": "dashboard:8080"}).status_code == 200
    for origin, status in (("press.example:8443", NO_MONITOR), ("press.example:3000", 403)):
        assert operator.post(ACK, headers={"Origin": f"https://{origin}"}).status_code == status


def test_a_reload_does_not_open_a_socket_that_faces_the_network(exposed):
    exposed.reload(listen="127.0.0.1")
    assert is_problem(exposed.client().get("/api/v1/alarms"), 401)


@pytest.mark.parametrize(
    ("setting", "key"),
    [
        ('listen = "0.0.0.0:8080"\nrequire_login = false', "require_login"),
        ('public_hosts = ["press.example"]\nrequire_login = false', "require_login"),
        ('public_hosts = ["*"]', "public_hosts"),
        ('public_hosts = ["https://press.example/"]', "public_hosts"),
        ('trusted_proxies = ["0.0.0.0/0"]', "trusted_proxies"),
        ('trusted_proxies = ["nginx"]', "trusted_proxies"),
        ('key_file = "key.pem"', "key_file"),
    ],
)
def test_settings_that_would_mislead_are_refused(setting, key):
    with pytest.raises(InputError, match=f"http.{key}"):
        reference.config(f"[http]\n{setting}\n{reference.PLANT}")
