"""No request may be larger or slower than its route has use for."""

import socket

import pytest

from restroll_dashboard.security import bodies
from tests.security.hosting import ACK, NO_MONITOR, Dashboard, is_problem
from tests.support.ports import HOST

KIB, MIB = 2**10, 2**20
CALCULATOR = "/api/v1/calculators/tap-test"


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    dashboard = Dashboard(tmp_path_factory.mktemp("local"), listen="127.0.0.1")
    yield dashboard
    dashboard.close()


def post(dashboard, path, size, chunked):
    body = b"{}".ljust(size)
    pieces = (body[at : at + 50_000] for at in range(0, size, 50_000))
    headers = {"Content-Type": "application/json"}
    return dashboard.client().post(path, content=pieces if chunked else body, headers=headers)


def answer_to(dashboard, request):
    with socket.create_connection((HOST, dashboard.port), 15) as connection:
        connection.sendall(request)
        return connection.recv(12)


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(
    ("path", "most", "statuses"),
    [(ACK, 256 * KIB, [NO_MONITOR]), ("/login", 8 * KIB, [303]), (CALCULATOR, 8 * MIB, [200, 422])],
)
def test_a_body_passes_up_to_its_bound(local, path, most, statuses, chunked):
    assert post(local, path, most, chunked).status_code in statuses
    assert is_problem(post(local, path, most + 1, chunked), 413)


def test_a_declared_length_is_refused_before_the_body_comes(local):
    request = f"POST {ACK} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {10**12}\r\n\r\n"
    assert answer_to(local, request.encode()) == b"HTTP/1.1 413"


def test_headers_without_an_end_are_refused(local):
    assert answer_to(local, b"GET / HTTP/1.1\r\nX: " + b"x" * 70_000) == b"HTTP/1.1 400"


def test_a_body_that_stalls_is_given_up(local, monkeypatch):
    monkeypatch.setattr(bodies, "BODY_TIMEOUT_S", 0.1)
    request = f"POST {ACK} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{{"
    assert answer_to(local, request.encode()) == b"HTTP/1.1 408"


def test_every_page_size_has_a_bound(local):
    paths = local.client().get("/openapi.json").json()["paths"]
    sizes = {
        (path, each["name"]): each["schema"]
        for path, operations in paths.items()
        for operation in operations.values()
        for each in operation.get("parameters", ())
        if each["name"] in ("limit", "points")
    }
    assert len(sizes) > 2
    assert not [place for place, schema in sizes.items() if "'maximum'" not in str(schema)]
