"""The MQTT topics, in one place."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Topics:
    """Builds topics under a prefix. Pass ``"+"`` for a name to get a subscription filter."""

    prefix: str = "restroll"

    def telemetry(self, press: str, unwinder: str) -> str:
        return f"{self.prefix}/{press}/{unwinder}/telemetry"

    def roll(self, press: str, unwinder: str) -> str:
        return f"{self.prefix}/{press}/{unwinder}/roll"

    def state(self, press: str, unwinder: str) -> str:
        return f"{self.prefix}/{press}/{unwinder}/state"

    def alarm(self, press: str, unwinder: str, kind: str) -> str:
        return f"{self.prefix}/{press}/{unwinder}/alarms/{kind}"

    def speed_limit(self, press: str) -> str:
        return f"{self.prefix}/{press}/speed-limit"

    def monitor(self, monitor_id: str) -> str:
        return f"{self.prefix}/monitors/{monitor_id}"

    def monitor_status(self, monitor_id: str) -> str:
        return f"{self.prefix}/monitors/{monitor_id}/status"

    def monitor_commands(self, monitor_id: str) -> str:
        return f"{self.prefix}/monitors/{monitor_id}/commands"

    def monitor_replies(self, monitor_id: str) -> str:
        return f"{self.prefix}/monitors/{monitor_id}/replies"

    def monitor_memory(self, monitor_id: str, press: str) -> str:
        return f"{self.prefix}/monitors/{monitor_id}/memory/{press}"

    def levels(self, topic: str) -> list[str]:
        """The levels of `topic` after the prefix."""
        return topic.removeprefix(self.prefix + "/").split("/")
