"""Who is told about which alarms, away from the dashboard."""

from typing import Literal, Self

from pydantic import Field, SecretStr, model_validator

from restroll.documents import KeyProblem, Table

# restroll.messages depends on the configuration, so the kinds cannot be taken from there.
Kind = Literal[
    "near_resonance",
    "vibration_high",
    "telemetry_lost",
    "slow_down_ahead",
    "chuck_soft",
    "sensor_fault",
    "roller_critical_speed",
    "core_overload",
    "history_at_risk",
]
_DAY_S = 86400


class TargetTable(Table):
    url: SecretStr | None = None
    """An Apprise URL."""
    url_env: str | None = Field(None, pattern=r"^[A-Za-z_][A-Za-z0-9_]{0,99}$")
    """The environment variable that holds the URL."""
    min_severity: Literal["advisory", "warning", "critical"] = "warning"
    presses: list[str] | None = Field(None, min_length=1)
    kinds: list[Kind] | None = Field(None, min_length=1)
    escalate_after_s: float | None = Field(None, strict=True, gt=0, le=7 * _DAY_S)
    """Tell this target only when an alarm has stayed unacknowledged for so long."""
    quiet_s: float = Field(600, strict=True, ge=0, le=_DAY_S)
    """The least time between two notices of one alarm, unless it gets worse."""
    retries: int = Field(8, strict=True, ge=0, le=100)
    retry_s: float = Field(5, strict=True, gt=0, le=300)
    """The wait before the first retry. It doubles each time, up to five minutes."""

    @model_validator(mode="after")
    def _has_one_url(self) -> Self:
        if (self.url is None) == (self.url_env is None):
            raise KeyProblem("url", "give either url, or url_env with the name of a variable")
        return self


class NotificationsTable(Table):
    targets: dict[str, TargetTable] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _keeps_urls_out_of_errors(cls, written: object) -> object:
        # An error about a value of the wrong type would quote it.
        targets = written.get("targets", {}) if isinstance(written, dict) else {}
        if not isinstance(targets, dict):
            raise KeyProblem("targets", "should be tables such as [notifications.targets.NAME]")
        if any("://" in str(name) for name in targets):
            raise KeyProblem("targets", "a target needs a name; its URL goes under the key url")
        return written

    def check_presses(self, known: set[str]) -> None:
        """Raise KeyProblem if a target asks for a press that is not there."""
        for name, target in self.targets.items():
            for press in sorted(set(target.presses or ()) - known):
                place = ("notifications", "targets", name, "presses")
                raise KeyProblem(place, f"no press {press!r} under [presses]")
