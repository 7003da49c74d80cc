"""The configuration file as a whole, and the environment that overrides it."""

import os
from collections.abc import Iterator, Mapping
from importlib import resources
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from restroll.config.display import DisplayTable
from restroll.config.history import HistoryTable
from restroll.config.http import HttpTable
from restroll.config.materials import HIGHEST_ADVISED_SAFETY_FACTOR, CoreTable, PaperTable
from restroll.config.notifications import NotificationsTable
from restroll.config.plant import PressTable, UnwinderTable, check_names
from restroll.config.services import DatabaseTable, MonitorTable, MqttTable
from restroll.config.simulation import SimulationTable
from restroll.config.source_checks import check_topics
from restroll.config.sources import SparkplugTable, TelemetryTable
from restroll.documents import AnyTable, KeyProblem, Table, read_toml
from restroll.errors import InputError, excerpt

# Each is overridden by RESTROLL_<TABLE>_<KEY>.
_OVERRIDES: dict[str, tuple[type[Table], tuple[str, ...]]] = {
    "mqtt": (MqttTable, ("url", "username", "password")),
    "database": (DatabaseTable, ("url", "password")),
    "http": (HttpTable, ("listen",)),
    "monitor": (MonitorTable, ("id",)),
}
_SQLITE = "sqlite:///"


class Config(Table):
    data_dir: Path = Path("restroll-data")
    mqtt: MqttTable = Field(default_factory=MqttTable)
    database: DatabaseTable = Field(default_factory=DatabaseTable)
    display: DisplayTable = Field(default_factory=DisplayTable)
    history: HistoryTable = Field(default_factory=HistoryTable)
    http: HttpTable = Field(default_factory=HttpTable)
    monitor: MonitorTable = Field(default_factory=MonitorTable)
    notifications: NotificationsTable = Field(default_factory=NotificationsTable)
    telemetry: TelemetryTable = Field(default_factory=TelemetryTable)
    sparkplug: SparkplugTable = Field(default_factory=SparkplugTable)
    cores: dict[str, CoreTable] = Field(default_factory=dict)
    papers: dict[str, PaperTable] = Field(default_factory=dict)
    presses: dict[str, PressTable]
    simulation: dict[str, SimulationTable] = Field(default_factory=dict)

    def unwinders(self) -> Iterator[tuple[str, str, UnwinderTable]]:
        """Each unwinder after its press's name and its own."""
        for press_name, press in self.presses.items():
            for name, unwinder in press.unwinders.items():
                yield press_name, name, unwinder

    @property
    def owned_presses(self) -> list[str]:
        """The presses that this monitor assesses."""
        return list(dict.fromkeys(self.monitor.presses or self.presses))

    @property
    def database_url(self) -> str:
        """The configured database, or SQLite in the data folder."""
        return self.database.url or f"{_SQLITE}{self.data_dir / 'restroll.db'}"

    def warnings(self) -> list[str]:
        """Settings that are possible but unwise, each as ``key: reason``."""
        return [
            f"presses.{press}.unwinders.{name}.safety_factor: {unwinder.safety_factor:g} is over "
            f"{HIGHEST_ADVISED_SAFETY_FACTOR}, the most that Ilomäki's rotation tests support"
            for press, name, unwinder in self.unwinders()
            if unwinder.safety_factor > HIGHEST_ADVISED_SAFETY_FACTOR
        ] + [
            f"presses.{press_name}.{kind}.{name}.{warning}"
            for press_name, press in self.presses.items()
            for kind in ("rollers", "shafts")
            for name, table in getattr(press, kind).items()
            for warning in table.warnings()
        ]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not self.presses:
            raise KeyProblem("presses", "there is no press to monitor")
        check_names("presses", self.presses)
        check_topics(self.presses, self.mqtt)
        self.notifications.check_presses(set(self.presses))
        if "monitors" in self.presses:
            raise KeyProblem(("presses", "monitors"), "that name is taken by the monitors' topic")
        for press in self.simulation.keys() - self.presses.keys():
            raise KeyProblem(("simulation", press), "no such press under [presses]")
        for press in set(self.owned_presses) - self.presses.keys():
            raise KeyProblem(("monitor", "presses"), f"no press {excerpt(press)} under [presses]")
        for press, name, unwinder in self.unwinders():
            place = ("presses", press, "unwinders", name)
            for key, value, known in (
                ("core", unwinder.core, self.cores),
                ("paper", unwinder.paper, self.papers),
            ):
                if value not in known:
                    raise KeyProblem((*place, key), not_defined(key, value, known))
            core_mm = self.cores[unwinder.core].outer_diameter_mm
            splice_mm = unwinder.splice_diameter_mm or core_mm
            if splice_mm < core_mm - 1e-6:
                raise KeyProblem(
                    (*place, "splice_diameter_mm"),
                    f"{splice_mm:g} mm is inside the core, which measures {core_mm:g} mm",
                )
            if not self.mqtt.url and " " in self.mqtt.prefix + press + name:
                raise KeyProblem(place, "the embedded broker refuses spaces in topics")
        return self


def not_defined(kind: str, name: str, known: Mapping[str, object]) -> str:
    """Say that a core or paper is missing, and which ones there are."""
    return f"no {kind} {excerpt(name)} under [{kind}s]; defined: {', '.join(known) or 'none'}"


def load_config(path: Path | str, environment: Mapping[str, str] | None = None) -> Config:
    """Read and check a configuration file. Relative paths in it start at the file's folder.

    Raises InputError with the file, the key and the problem on one line.
    """
    path = Path(path)
    written = read_toml(path)
    _override(written, os.environ if environment is None else environment)
    config = Config.parse(written, str(path))
    folder = path.absolute().parent
    database = config.database
    if database.url and database.url.startswith(_SQLITE):
        file = folder / database.url.removeprefix(_SQLITE)
        database = database.model_copy(update={"url": f"{_SQLITE}{file}"})
    tables = {name: _anchored(getattr(config, name), folder) for name in ("mqtt", "http")}
    return _anchored(config, folder).model_copy(update={**tables, "database": database})


def _anchored(table: AnyTable, folder: Path) -> AnyTable:
    paths = {key: folder / value.expanduser() for key, value in table if isinstance(value, Path)}
    return table.model_copy(update=paths)


def config_template() -> str:
    """A commented configuration to start from."""
    return resources.files(__package__).joinpath("template.toml").read_text(encoding="utf-8")


def _override(written: dict[str, Any], environment: Mapping[str, str]) -> None:
    if folder := environment.get("RESTROLL_DATA_DIR"):
        written["data_dir"] = str(Path(folder).absolute())
    for name, (table, keys) in _OVERRIDES.items():
        for key in keys:
            variable = f"RESTROLL_{name}_{key}".upper()
            if not (value := environment.get(variable) or _from_file(environment, variable)):
                continue
            table.parse({key: value}, variable)
            section = written.setdefault(name, {})
            if not isinstance(section, dict):
                raise InputError(f"{variable}: [{name}] in the configuration is not a table")
            section[key] = value
            if variable == "RESTROLL_MQTT_URL":
                section.pop("embedded_port", None)


def _from_file(environment: Mapping[str, str], variable: str) -> str | None:
    """Docker and systemd hand secrets over as files, named by the variable with _FILE."""
    if not (file := environment.get(f"{variable}_FILE")):
        return None
    try:
        return Path(file).read_text(encoding="utf-8").strip("\r\n")
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "it is not UTF-8")
        raise InputError(f"{variable}_FILE: {file} cannot be read: {cause}") from None
