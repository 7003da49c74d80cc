"""Signing in and out, and what a change to an account does to those who are in."""

import logging
from concurrent.futures import ThreadPoolExecutor

import pytest

from restroll.accounts.roles import Role
from tests.security.hosting import ACK, NO_MONITOR, PASSWORD, is_problem, sign_in
from tests.support.ports import HOST, reserve_port

ALARMS = "/api/v1/alarms"


def test_with_no_account_it_refuses_and_says_how_to_add_one(dashboard, caplog):
    exposed = dashboard()
    stranger = exposed.client()
    assert is_problem(stranger.get(ALARMS), 401)
    assert "restroll user add" in caplog.text
    assert "unencrypted" in caplog.text
    assert "restroll user add" in stranger.get("/login").text
    assert exposed.person("viewer").get(ALARMS).status_code == 200  # without a restart
    assert "restroll user add" not in stranger.get("/login").text


def test_the_cookie_is_new_private_and_dead_after_logout(exposed):
    exposed.users.add("Åsa", Role.VIEWER, PASSWORD)
    client = exposed.client()
    first, second = (sign_in(client, " åSA").headers["set-cookie"] for _ in range(2))
    assert {"HttpOnly", "SameSite=lax"} <= set(second.split("; "))
    assert "Secure" not in second
    replaced, current = (exposed.client(Cookie=each.split(";")[0]) for each in (first, second))
    assert [each.get(ALARMS).status_code for each in (replaced, current)] == [401, 200]

    client = exposed.person("operator")
    copy = exposed.client()
    copy.cookies = client.cookies
    assert client.post("/logout").headers["location"] == "/login"
    assert not client.cookies
    assert is_problem(copy.get(ALARMS), 401)


def test_a_wrong_name_and_a_wrong_password_look_alike_and_are_not_logged(exposed, caplog):
    caplog.set_level(logging.INFO)
    exposed.users.add("anna", Role.VIEWER, PASSWORD)
    known, unknown = (sign_in(exposed.client(), n, "wrong secret") for n in ("anna", "nobody"))
    assert known.status_code == unknown.status_code == 401
    assert known.text.replace("anna", "nobody") == unknown.text
    assert "set-cookie" not in known.headers
    assert "login from '127.0.0.1' failed" in caplog.text
    assert "wrong secret" not in caplog.text + known.text
    assert "nobody" not in caplog.text


def test_odd_logins_are_refused_and_stay_text(exposed):
    exposed.users.add("anna", Role.VIEWER, PASSWORD)
    client = exposed.client()
    assert "<script>" not in sign_in(client, '"><script>', next='/"><script>').text
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    for body in (b"", b"username=%00&password=%ff", b"\xff\xfe", b"&" * 2000):
        assert client.post("/login", content=body, headers=form).status_code == 401
    answer = sign_in(client, "anna", headers={"Origin": "http://other.example"})
    assert is_problem(answer, 403)


def test_the_login_leads_back_to_the_page_but_never_to_another_site(exposed):
    exposed.users.add("anna", Role.VIEWER, PASSWORD)
    client = exposed.client()
    assert client.get("/alarms?a=b").headers["location"] == "/login?next=%2Falarms%3Fa%3Db"
    assert sign_in(client, "anna", next="/alarms?a=b").headers["location"] == "/alarms?a=b"
    for away in ("//other.example", "/\\other.example", "/\t/other.example", "https://a.example"):
        assert sign_in(client, "anna", next=away).headers["location"] == "/"


def test_a_session_writes_only_with_its_own_csrf_token(exposed):
    operator, other = exposed.person("operator"), exposed.person("operator", "other")
    token = operator.headers.pop("X-CSRF-Token")
    assert is_problem(operator.post(ACK), 403)
    for wrong in (other.headers["X-CSRF-Token"], b"\xe5"):
        assert is_problem(operator.post(ACK, headers={"X-CSRF-Token": wrong}), 403)
    assert is_problem(operator.post("/logout"), 403)
    assert operator.post(ACK, headers={"X-CSRF-Token": token}).status_code == NO_MONITOR
    assert operator.post("/logout", data={"csrf_token": token}).status_code == 303


def test_guessing_is_throttled_where_it_comes_from(exposed):
    exposed.users.add("anna", Role.OPERATOR, PASSWORD)
    guesser = exposed.client()

    def guess(number):
        forged = {"X-Forwarded-For": f"192.0.2.{number}"}
        return sign_in(guesser, "anna", f"guess {number}", forged).status_code

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(guess, range(8))) == [401] * 5 + [429] * 3
    refused = sign_in(guesser, "anna")
    assert refused.status_code == 429
    assert 0 < int(refused.headers["retry-after"]) <= 60


def test_behind_a_proxy_one_guesser_does_not_lock_the_others_out(dashboard):
    proxied = dashboard(listen="127.0.0.1", http="require_login = true")
    proxied.users.add("anna", Role.OPERATOR, PASSWORD)
    guesser = proxied.client(**{"X-Forwarded-For": "192.0.2.1"})
    assert [sign_in(guesser, "anna", "guess").status_code for _ in range(6)][-1] == 429
    anna = proxied.client(**{"X-Forwarded-For": "192.0.2.2", "X-Forwarded-Proto": "https"})
    assert "; Secure" in sign_in(anna, "anna").headers["set-cookie"]


def test_a_session_outlasts_a_restart(exposed):
    viewer = exposed.person("viewer")
    exposed.stop()
    exposed.start()
    assert viewer.get(ALARMS).status_code == 200


def test_people_sign_in_while_the_database_is_down(dashboard):
    down = dashboard(more=f'[database]\nurl = "postgresql://restroll@{HOST}:{reserve_port()}/x"')
    operator = down.person("operator")
    assert is_problem(operator.get("/api/v1/presses/gravure-1/unwinders/a/samples"), 503)
    assert "Nothing was done" in operator.post(ACK).json()["detail"]


def test_broken_accounts_let_nobody_in(exposed, caplog):
    engineer = exposed.program("engineer")
    exposed.file.path.write_bytes(b"not a database" * 100)
    assert is_problem(engineer.get(ALARMS), 503)
    assert is_problem(sign_in(exposed.client(), "anna"), 503)
    assert engineer.get("/healthz").status_code == 200
    assert "accounts.db" in caplog.text


@pytest.mark.parametrize(
    ("kind", "change", "status"),
    [
        ("person", lambda d: d.users.remove("operator"), 401),
        ("person", lambda d: d.users.set_password("operator", "another password"), 401),
        ("person", lambda d: d.users.set_role("operator", Role.VIEWER), 403),
        ("program", lambda d: d.tokens.revoke("operator"), 401),
    ],
    ids=["removal", "password", "role", "revocation"],
)
def test_a_change_counts_at_once_and_ends_open_streams(exposed, caplog, kind, change, status):
    client = getattr(exposed, kind)("operator")
    with client.stream("GET", "/api/v1/events") as stream:
        events = (line for line in stream.iter_lines() if line.startswith("data:"))
        assert "gravure-1" in next(events) + next(events)
        change(exposed)
        assert is_problem(client.post(ACK), status)
        # Without an end there would be all six; a busy machine may have some on their way.
        assert len(list(zip(range(6), events, strict=False))) < 6
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]
