"""Keeping other sites' pages out: the checks of Host, Origin and Sec-Fetch-Site."""

import ipaddress
import re
from collections.abc import Sequence

from starlette.exceptions import HTTPException
from starlette.requests import Request

from restroll.config.services import Address
from restroll.errors import excerpt

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.\-]+))(?::[0-9]{0,5})?")
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")


def check_is_local(request: Request) -> None:
    """Where no login is needed, only this machine's own names will do.

    Another name means a proxy, or a page whose name was made to resolve to this machine.
    """
    name = _name(request.headers.get("host", "localhost"))
    if not Address(name, 1).is_loopback:
        raise _unknown_host(name)
    if any(header in request.headers for header in _PROXY_HEADERS):
        raise HTTPException(
            403, "This request came through a proxy. Set http.public_hosts, and add accounts."
        )


def check_host(request: Request, public_hosts: Sequence[str]) -> None:
    """If public names are given, no other name will do. A bare address always does."""
    name = _name(request.headers.get("host", "localhost"))
    is_known = _is_address(name) or name in ("localhost", *map(_name, public_hosts))
    if public_hosts and not is_known:
        raise _unknown_host(name)


def check_origin(request: Request, public_hosts: Sequence[str]) -> None:
    """A browser says which page made it write. A script says nothing, and may."""
    if request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        raise HTTPException(403, "A page of another site may not change anything here.")
    if (origin := request.headers.get("origin")) is None:
        return
    scheme, _, host = origin.lower().partition("://")
    # A proxy that is not trusted hides that the browser used TLS, but never the reverse.
    schemes = ("https",) if request.scope["scheme"] == "https" else ("http", "https")
    usual_port = ":443" if scheme == "https" else ":80"
    own = (request.headers.get("host", "").lower(), *public_hosts)
    if scheme not in schemes or not any(each in (host, host + usual_port) for each in own if each):
        raise HTTPException(
            403,
            f"A page from {excerpt(origin)} may not change anything here. If that is this "
            "dashboard's own address behind a proxy, add it to http.public_hosts.",
        )


def _name(host: str) -> str:
    match = _HOST.fullmatch(host.lower())
    if not match or (match[1] and not _is_address(match[1])):
        raise HTTPException(400, "The Host header is not a host's name or address.")
    return match[1] or match[2].removesuffix(".")


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _unknown_host(name: str) -> HTTPException:
    return HTTPException(
        403, f"The dashboard does not answer to the name {excerpt(name)}; see http.public_hosts."
    )
