"""What each request needs. Whatever is not listed needs a viewer to read, an engineer to write."""

import re

from restroll.accounts.roles import Role

READING = frozenset({"GET", "HEAD", "OPTIONS"})
_POST = frozenset({"POST"})

# Methods, path, and the least role; None lets a stranger in.
_RULES: tuple[tuple[frozenset[str], str, Role | None], ...] = (
    (READING, r"/healthz|/readyz|/login|/static/.*", None),
    (_POST, r"/login", None),
    (_POST, r"/logout", Role.VIEWER),
    (_POST, r"/api/v1/alarms/[^/]+/(ack|shelve|unshelve)", Role.OPERATOR),
    (_POST, r"/api/v1/incidents/[^/]+/notes", Role.OPERATOR),
    (_POST, r"/api/v1/presses/[^/]+/unwinders/[^/]+/roll", Role.OPERATOR),
)

KIB = 1024
LARGEST_LOGIN, LARGEST_BODY, LARGEST_UPLOAD = 8 * KIB, 256 * KIB, 8 * KIB * KIB


def role_needed(method: str, path: str) -> Role | None:
    """`path` is decoded, as the router sees it."""
    for methods, pattern, role in _RULES:
        if method in methods and re.fullmatch(pattern, path):
            return role
    return Role.VIEWER if method in READING else Role.ENGINEER


def largest_body(path: str) -> int:
    """In bytes."""
    if path == "/login":
        return LARGEST_LOGIN
    return LARGEST_UPLOAD if path.startswith("/api/v1/calculators/") else LARGEST_BODY


def is_page(method: str, path: str) -> bool:
    """Whether a person is asking, who is better sent to the login page than told 401."""
    for_programs = path.startswith("/api/") or path in ("/metrics", "/openapi.json")
    return not for_programs and (method in READING or path == "/logout")
