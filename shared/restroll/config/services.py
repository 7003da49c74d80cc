"""Addresses and secrets: the broker, the database and the dashboard."""

import re
from typing import Annotated, NamedTuple, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, model_validator

from restroll.documents import KeyProblem, Table

MQTT_PORT = 1883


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

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def _address(text: str) -> str:
    return str(Address.parse(text))


def _broker_url(url: str) -> str:
    # The URL may hold a password, so no message repeats it.
    try:
        parts = urlsplit(url)
        if parts.scheme in ("mqtt", "tcp") and parts.hostname and parts.port != 0:
            parts.hostname.encode("idna")
            return url
    except ValueError:
        pass
    raise ValueError("should look like mqtt://host:1883")


def _database_url(url: str) -> str:
    if not re.match(r"sqlite:///.|postgres(ql)?(\+psycopg)?://", url):
        raise ValueError("should look like sqlite:///restroll.db or postgresql://user@host/name")
    if ":memory:" in url:
        raise ValueError("history needs a file; a database in memory cannot be shared")
    return url


def _prefix(prefix: str) -> str:
    if not re.fullmatch(r"[\w.\- ]+(/[\w.\- ]+)*", prefix):
        raise ValueError("should be topic levels without wildcards, such as plant/restroll")
    return prefix


class MqttTable(Table):
    url: Annotated[str, AfterValidator(_broker_url)] | None = Field(None, repr=False)
    username: str | None = None
    password: SecretStr | None = None
    prefix: Annotated[str, AfterValidator(_prefix)] = "restroll"
    embedded_port: int | None = Field(None, strict=True, gt=0, lt=65536)

    @model_validator(mode="after")
    def _has_one_broker(self) -> Self:
        if self.url and self.embedded_port:
            raise KeyProblem("embedded_port", "the embedded broker does not run when url is set")
        return self


class DatabaseTable(Table):
    url: Annotated[str, AfterValidator(_database_url)] | None = Field(None, repr=False)
    password: SecretStr | None = None


class HttpTable(Table):
    listen: Annotated[str, AfterValidator(_address)] = "127.0.0.1:8080"

    @property
    def address(self) -> Address:
        return Address.parse(self.listen)


class MonitorTable(Table):
    id: str | None = Field(None, pattern=r"^[A-Za-z0-9_\-]{1,64}$")
    presses: list[str] | None = Field(None, min_length=1)
    """The presses that this monitor owns; all of them if not given."""
