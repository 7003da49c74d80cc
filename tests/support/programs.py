"""Private instances of other people's programs. No test uses a server that the machine runs."""

from tests.support.installed import require
from tests.support.mosquitto import Mosquitto
from tests.support.ports import reserve_port
from tests.support.postgres import Postgres
from tests.support.prometheus import Prometheus

__all__ = ["Mosquitto", "Postgres", "Prometheus", "require", "reserve_port"]
