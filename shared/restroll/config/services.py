"""Addresses and secrets: the broker, the database and the monitor."""

import ipaddress
import re
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, field_validator, model_validator

from restroll.documents import KeyProblem, Table

MQTT_PORT, MQTT_TLS_PORT = 1883, 8883
TLS_SCHEMES = ("mqtts", "ssl")


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read ``host:port`` or ``[v6]:port``."""
        match = re.fullmatch(r"(?:\[([0-9a-fA-F:]+)\]|([\w.\-]+)):([0-9]{1,5})", text)
        if not match or not 0 < int(match[3]) < 65536:
            raise ValueError(f"should be host:port, such as 127.0.0.1:8080, not {text!r}")
        return cls(match[1] or match[2], int(match[3]))

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def _broker_url(url: str) -> str:
    # The URL may hold a password, so no message repeats it.
    try:
        parts = urlsplit(url)
        if parts.scheme in ("mqtt", "tcp", *TLS_SCHEMES) and parts.hostname and parts.port != 0:
            parts.hostname.encode("idna")
            return url
    except ValueError:
        pass
    raise ValueError("should look like mqtt://host:1883 or mqtts://host:8883")


def _database_url(url: str) -> str:
    if not re.match(r"sqlite:///.|postgres(ql)?(\+psycopg)?://", url):
        raise ValueError("should look like sqlite:///restroll.db or postgresql://user@host/name")
    if not url.startswith("sqlite") and url.partition("?")[0].count("@") > 1:
        # Else the end of the password would be taken for the host, and appear in the log.
        raise ValueError("in a user name or password, write @ as %40")
    if ":memory:" in url:
        raise ValueError("history needs a file; a database in memory cannot be shared")
    return url


def _prefix(prefix: str) -> str:
    if not re.fullmatch(r"[\w.\- ]+(/[\w.\- ]+)*", prefix):
        raise ValueError("should be topic levels without wildcards, such as plant/restroll")
    return prefix


BrokerUrl = Annotated[str, AfterValidator(_broker_url)]


class MqttTable(Table):
    url: BrokerUrl | None = Field(None, repr=False)
    fallback_urls: list[BrokerUrl] = Field(default_factory=list, repr=False)
    """Other nodes of the same cluster, tried in turn."""
    username: str | None = None
    password: SecretStr | None = None
    prefix: Annotated[str, AfterValidator(_prefix)] = "restroll"
    protocol: Literal["3.1.1", "5"] = "3.1.1"
    ca_file: Path | None = None
    """The system's authorities if not given."""
    cert_file: Path | None = None
    key_file: Path | None = None
    embedded_host: str = Field("127.0.0.1", pattern=r"^[\w.:\-]+$")
    embedded_port: int | None = Field(None, strict=True, gt=0, lt=65536)

    @field_validator("protocol", mode="before")
    @classmethod
    def _as_text(cls, protocol: object) -> object:
        return "5" if protocol in (5, "5.0") else protocol

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.url and self.embedded_port:
            raise KeyProblem("embedded_port", "the embedded broker does not run when url is set")
        if self.fallback_urls and not self.url:
            raise KeyProblem("fallback_urls", "needs url too")
        if self.protocol == "5" and not self.url:
            raise KeyProblem("protocol", "the embedded broker speaks only 3.1.1")
        if self.key_file and not self.cert_file:
            raise KeyProblem("key_file", "needs cert_file too")
        urls = [self.url or "", *self.fallback_urls]
        if (self.ca_file or self.cert_file) and not all(u.startswith(TLS_SCHEMES) for u in urls):
            raise KeyProblem("url", "should start with mqtts://, since certificates are given")
        is_open = not self.url and not Address(self.embedded_host, 1).is_loopback
        if is_open and not (self.username and self.password):
            raise KeyProblem(
                "embedded_host", "beyond loopback the embedded broker needs username and password"
            )
        return self


class DatabaseTable(Table):
    url: Annotated[str, AfterValidator(_database_url)] | None = Field(None, repr=False)
    password: SecretStr | None = None


class MonitorTable(Table):
    id: str | None = Field(None, pattern=r"^[A-Za-z0-9_\-]{1,64}$")
    presses: list[str] | None = Field(None, min_length=1)
    """The presses that this monitor owns; all of them if not given."""
    redundant: bool = Field(False, strict=True)
    """Monitors with the same id take turns: one assesses, and the others stand by."""

    @model_validator(mode="after")
    def _shares_an_id(self) -> Self:
        if self.redundant and not self.id:
            raise KeyProblem("id", "missing; redundant monitors know each other by their id")
        return self
