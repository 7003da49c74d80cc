"""Every route that the app has, asked by a stranger and by each role, with cookie and token."""

import re

import pytest
from fastapi.routing import iter_route_contexts

from restroll_dashboard.app import create_app
from restroll_dashboard.security.rules import role_needed
from tests.security.hosting import Dashboard, is_problem

ROLES = ["viewer", "operator", "engineer"]
# Written out here, not taken from the product: every other read needs a viewer, and every other
# write an engineer.
PUBLIC = {("GET", "/healthz"), ("GET", "/readyz"), ("GET", "/login"), ("POST", "/login")}
OPERATOR = {
    ("POST", "/api/v1/alarms/{id}/ack"),
    ("POST", "/api/v1/alarms/{id}/shelve"),
    ("POST", "/api/v1/alarms/{id}/unshelve"),
    ("POST", "/api/v1/incidents/{id}/notes"),
    ("POST", "/api/v1/presses/{press}/unwinders/{unwinder}/roll"),
}
LOGOUT = ("POST", "/logout")
VALUES = {"press": "gravure-1", "unwinder": "a"}
PLANT_DATA = re.compile(r"gravure-1|wide-ply|127\.0\.0\.1")


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    dashboard = Dashboard(tmp_path_factory.mktemp("plant"))
    yield dashboard
    dashboard.close()


@pytest.fixture(scope="module")
def routes(plant):
    """Method and path of each. A folder of files counts as one route."""
    found = set()
    for route in iter_route_contexts(create_app(plant.context).routes):
        path = route.path if route.methods else f"{route.path}/{{file}}"
        found |= {(method, path) for method in route.methods or ["GET"]}
    assert found > {*PUBLIC, *OPERATOR, LOGOUT, ("GET", "/metrics"), ("GET", "/openapi.json")}
    return sorted(found, key=lambda route: (route == LOGOUT, route))


def least_role(method, path):
    if (method, path) in PUBLIC or (method in ("GET", "HEAD") and path.startswith("/static/")):
        return None
    if method in ("GET", "HEAD") or (method, path) == LOGOUT:
        return "viewer"
    return "operator" if (method, path) in OPERATOR else "engineer"


def ask(client, method, path):
    address = re.sub(r"{(\w+)[^}]*}", lambda name: VALUES.get(name[1], "1"), path)
    with client.stream(method, address) as answer:
        if "event-stream" not in answer.headers.get("content-type", ""):
            answer.read()
    assert "default-src" in answer.headers["content-security-policy"], path
    assert answer.headers["x-content-type-options"] == "nosniff"
    return answer


def is_sent_to_login(answer):
    return answer.status_code == 303 and answer.headers["location"].startswith("/login")


@pytest.mark.parametrize(
    "headers", [{}, {"Authorization": "Bearer restroll_wrong"}], ids=["bare", "wrong token"]
)
def test_a_stranger_learns_nothing(plant, routes, headers):
    stranger = plant.client(**headers)
    for method, path in routes:
        answer = ask(stranger, method, path)
        assert not PLANT_DATA.search(answer.text), path
        if least_role(method, path) is None:
            assert not is_sent_to_login(answer), path
            assert answer.status_code != 401 or method == "POST", path
        elif path.startswith(("/api/", "/metrics", "/openapi")):
            assert answer.status_code == 401, (method, path)
            assert answer.headers["content-type"] == "application/problem+json"
            assert answer.headers["www-authenticate"].startswith("Bearer")
        else:
            assert is_sent_to_login(answer) or answer.status_code == 401, (method, path)


@pytest.mark.parametrize("kind", ["person", "program"])
@pytest.mark.parametrize("role", ROLES)
def test_each_role_gets_what_is_its_due_and_no_more(plant, routes, role, kind):
    client = getattr(plant, kind)(role)
    for method, path in routes:
        if (needed := least_role(method, path)) is None:
            continue
        answer = ask(client, method, path)
        if ROLES.index(role) < ROLES.index(needed):
            assert is_problem(answer, 403)
            assert f"needs the role {needed}" in answer.json()["detail"]
        else:
            assert answer.status_code not in (401, 403, 500), (method, path)
            assert is_sent_to_login(answer) == ((method, path) == LOGOUT), path


def test_a_route_of_the_future_is_closed_by_default():
    assert role_needed("GET", "/api/v2/new") == "viewer"
    for method in ("POST", "PUT", "PATCH", "DELETE", "QUERY"):
        assert role_needed(method, "/api/v2/new") == role_needed(method, "/static/a") == "engineer"


def test_other_spellings_of_a_path_open_nothing(plant):
    stranger = plant.client()
    for path in (
        "/static/%2e%2e/api/v1/unwinders",
        "/static/%2e%2e/app.py",
        "/static/%00",
        "/healthz%0a",
        "/login/%2e%2e/metrics",
        "/%61pi/v1/unwinders",
        "/api/v1/unwinders/",
    ):
        answer = stranger.get(path)
        assert answer.status_code in (400, 401, 404) or is_sent_to_login(answer), path


def test_only_those_who_are_in_learn_why_it_is_not_ready(plant):
    assert is_problem(plant.client().get("/readyz"), 503)
    assert "broker" in plant.program("viewer", "probe").get("/readyz").json()["detail"]


def test_the_api_document_tells_of_tokens_roles_and_problems(plant):
    document = plant.program("viewer", "reader").get("/openapi.json").json()
    assert document["components"]["securitySchemes"]["bearer"]["scheme"] == "bearer"
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            role = least_role(method.upper(), path)
            assert operation.get("x-least-role") == role, path
            assert ("security" in operation) == ("401" in operation["responses"]) == bool(role)
            for status, response in operation["responses"].items():
                if status[0] not in "23":
                    assert list(response["content"]) == ["application/problem+json"], path
