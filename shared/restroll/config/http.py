"""Where the dashboard listens, and whom it lets in."""

import ipaddress
import re
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from restroll.config.services import Address
from restroll.documents import KeyProblem, Table

_HOST = re.compile(r"(\[[0-9a-f:]+\]|[a-z0-9_\-]+(\.[a-z0-9_\-]+)*)(:[0-9]{1,5})?")


def _address(text: str) -> str:
    if "@" in text:  # a URL with a password, which no message may repeat
        raise ValueError("should be host:port, such as 127.0.0.1:8080")
    return str(Address.parse(text))


def _public_host(text: str) -> str:
    if not _HOST.fullmatch(text.lower()):
        raise ValueError(
            "should be a name as in the browser's address, without scheme, path or wildcard, "
            "such as restroll.plant.example or restroll.plant.example:8443"
        )
    return text.lower()


def _network(text: str) -> str:
    try:
        network = ipaddress.ip_network(text, strict=False)
    except ValueError:
        raise ValueError("should be an IP address or a network, such as 10.1.0.0/24") from None
    if not network.prefixlen:
        raise ValueError("would let every client choose the address that it is known by")
    return str(network)


class HttpTable(Table):
    listen: Annotated[str, AfterValidator(_address)] = "127.0.0.1:8080"
    require_login: bool | None = Field(None, strict=True)
    """Demand accounts on loopback too."""
    public_hosts: list[Annotated[str, AfterValidator(_public_host)]] = Field(default_factory=list)
    """The names under which browsers reach the dashboard. Naming any demands accounts."""
    trusted_proxies: list[Annotated[str, AfterValidator(_network)]] = Field(default_factory=list)
    """Whose X-Forwarded-For and X-Forwarded-Proto count. Naming any demands accounts."""
    cert_file: Path | None = None
    """A PEM certificate chain. With one, the dashboard speaks only HTTPS."""
    key_file: Path | None = None
    """Not needed if the key is in `cert_file`."""
    session_idle_hours: float = Field(12, strict=True, gt=0, le=24 * 365)
    """How long an operator or engineer stays signed in with no page open."""

    @property
    def address(self) -> Address:
        return Address.parse(self.listen)

    @property
    def url(self) -> str:
        return f"{'https' if self.cert_file else 'http'}://{self.listen}"

    @property
    def needs_login(self) -> bool:
        """Whether anyone but this machine's own users can reach the dashboard."""
        shared = self.public_hosts or self.trusted_proxies or not self.address.is_loopback
        return bool(self.require_login or shared)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.key_file and not self.cert_file:
            raise KeyProblem("key_file", "needs cert_file too")
        if self.require_login is False and self.needs_login:
            raise KeyProblem(
                "require_login", "cannot be false beyond loopback or behind a proxy; remove it"
            )
        return self
