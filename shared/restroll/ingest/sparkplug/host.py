"""The host application's connection."""

from typing import Any

from restroll.config import Config
from restroll.ingest.deliveries import Delivery, Refusal
from restroll.link import Link


class SparkplugHost:
    """A host needs a clean session, so it has a connection of its own."""

    @staticmethod
    def wanted(config: Config) -> bool:
        """Whether an unwinder of this monitor is fed by Sparkplug."""
        return False

    def __init__(self, config: Config, client_id: str) -> None:
        self._link = Link(config.mqtt, client_id, ["spBv1.0/#"])

    def poll(self, timeout_s: float) -> list[Delivery | Refusal]:
        """Send what waits, then return what arrives within the timeout."""
        self._link.poll(timeout_s)
        return []

    def socket(self) -> Any:
        """To wait on beside other sockets; None without a connection."""
        return self._link.socket()

    def close(self) -> None:
        self._link.close()
