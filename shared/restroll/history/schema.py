"""The tables as the newest migration leaves them. Instants are epoch microseconds."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    text,
)

metadata = MetaData()
_Serial = BigInteger().with_variant(Integer, "sqlite")


class _Thousandths(TypeDecorator[float]):
    """Read as a float in the whole unit. SQLite stores it in two bytes instead of eight."""

    impl = Integer
    cache_ok = True

    def process_result_value(self, value: int | None, dialect: object) -> float | None:
        return None if value is None else value / 1e3


QUANTITIES = (
    "diameter_mm", "rpm", "vibration_mm", "web_speed_m_s", "frequency_ratio",
    "natural_frequency_hz", "speed_limit_m_s",
)  # fmt: skip
"""What is rolled up."""

unwinders = Table(
    "unwinders",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("press", Text, nullable=False),
    Column("name", Text, nullable=False),
    UniqueConstraint("press", "name", name="unwinders_press_name"),
)

# The roll and the parameters in force. Rows never change, so samples and events can point here.
setups = Table(
    "setups",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("digest", Text, nullable=False),
    Column("unwinder_id", ForeignKey("unwinders.id"), nullable=False),
    Column("roll_id", Text),
    Column("parameters", JSON, nullable=False),
    UniqueConstraint("digest", name="setups_digest"),
)

# The primary key is the only index, and there are no foreign keys to check on each insert.
# `digest` is taken from the readings: it keeps apart the samples of a coarse clock, and
# makes a message that is delivered twice land on the same row.
samples = Table(
    "samples",
    metadata,
    Column("unwinder_id", Integer, primary_key=True, autoincrement=False),
    Column("ts_us", BigInteger, primary_key=True, autoincrement=False),
    Column("digest", Integer, primary_key=True, autoincrement=False),
    Column("lag_us", BigInteger, nullable=False),  # arrival time less ts
    Column("setup_id", Integer, nullable=False),
    Column("diameter_mm", Double),
    Column("rpm", Double),
    Column("vibration_mm", Double),
    Column("measured_speed_mm_s", _Thousandths, key="measured_speed_m_s"),
    Column("natural_frequency_hz", Double),
    Column("speed_limit_mm_s", Integer, nullable=False),
    Column("flags", Integer, nullable=False),  # see records.pack_flags
    sqlite_with_rowid=False,
)

# One row for each minute of the samples' clock that holds samples: the work list for rollups and
# retention. The other instants are on the monitor's clock.
minutes = Table(
    "minutes",
    metadata,
    Column("unwinder_id", Integer, primary_key=True, autoincrement=False),
    Column("start_us", BigInteger, primary_key=True, autoincrement=False),
    Column("first_arrived_us", BigInteger),  # null if imported
    Column("last_arrived_us", BigInteger, nullable=False),  # rounded up to a minute
    Column("due_us", BigInteger),  # when to roll it up; null once that is done
    Column("kept", Boolean, nullable=False),  # past its time, but an incident needs it
    Index(
        "minutes_due",
        "due_us",
        sqlite_where=text("due_us IS NOT NULL"),
        postgresql_where=text("due_us IS NOT NULL"),
    ),
    Index("minutes_by_arrival", "kept", "last_arrived_us"),
    sqlite_with_rowid=False,
)

rollups = Table(
    "rollups",
    metadata,
    Column("width_s", Integer, primary_key=True, autoincrement=False),
    Column("unwinder_id", Integer, primary_key=True, autoincrement=False),
    Column("start_us", BigInteger, primary_key=True, autoincrement=False),
    Column("arrived_us", BigInteger, nullable=False),
    Column("samples", Integer, nullable=False),
    Column("alarms", Integer, nullable=False),  # the alarm bits of samples.flags, in place
    *(
        Column(f"{name}_{part}", Integer if part == "count" else Double)
        for name in QUANTITIES
        for part in ("min", "max", "sum", "count")
    ),
    Index(
        "rollups_by_arrival",
        "arrived_us",
        sqlite_where=text("width_s = 86400"),
        postgresql_where=text("width_s = 86400"),
    ),
    sqlite_with_rowid=False,
)

# The journal. Triggers refuse UPDATE and DELETE. An entry that is no alarm has null `active`.
alarm_events = Table(
    "alarm_events",
    metadata,
    Column("id", _Serial, primary_key=True),
    Column("digest", Text, nullable=False),
    Column("ts_us", BigInteger, nullable=False),  # on the samples' clock
    Column("recorded_us", BigInteger, nullable=False),  # on the monitor's clock
    Column("press", Text, nullable=False),
    Column("unwinder", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("active", Boolean),
    Column("state", Text),
    Column("severity", Text),
    Column("message", Text, nullable=False),
    Column("user", Text),
    Column("comment", Text),
    Column("setup_id", ForeignKey("setups.id")),
    Column("source", Text),  # null if live; else it names the imported log
    UniqueConstraint("digest", name="alarm_events_digest"),
    Index("alarm_events_by_unwinder", "press", "unwinder", "ts_us"),
    Index("alarm_events_by_alarm", "press", "unwinder", "kind", "recorded_us"),
    Index("alarm_events_by_time", "recorded_us"),
)

# People set `cause`, `closed_us` and `closed_by`; the store sets the rest.
incidents = Table(
    "incidents",
    metadata,
    Column("id", _Serial, primary_key=True),
    Column("press", Text, nullable=False),
    Column("unwinder", Text, nullable=False),
    Column("started_us", BigInteger, nullable=False),  # on the samples' clock
    Column("ended_us", BigInteger),  # null while an alarm is active; never before started_us
    Column("started_recorded_us", BigInteger, nullable=False),  # on the monitor's clock
    Column("ended_recorded_us", BigInteger),
    Column("severity", Text, nullable=False),  # the worst
    Column("peak_vibration_mm", Double),
    Column("active_kinds", Text, nullable=False, server_default=""),  # separated by spaces
    Column("source", Text),  # as in the journal
    Column("cause", Text),
    Column("closed_us", BigInteger),
    Column("closed_by", Text),
    Index("incidents_by_unwinder", "press", "unwinder", "ended_recorded_us"),
    Index("incidents_by_start", "started_us"),
    Index("incidents_by_end", "ended_recorded_us"),
)

incident_events = Table(
    "incident_events",
    metadata,
    Column("incident_id", ForeignKey("incidents.id"), primary_key=True),
    Column("event_id", ForeignKey("alarm_events.id"), primary_key=True),
    Index("incident_events_by_event", "event_id"),
    sqlite_with_rowid=False,
)

incident_notes = Table(
    "incident_notes",
    metadata,
    Column("id", _Serial, primary_key=True),
    Column("incident_id", ForeignKey("incidents.id"), nullable=False),
    Column("recorded_us", BigInteger, nullable=False),
    Column("user", Text),
    Column("text", Text, nullable=False),
    Index("incident_notes_by_incident", "incident_id"),
)

rolls = Table(
    "rolls",
    metadata,
    Column("unwinder_id", ForeignKey("unwinders.id"), primary_key=True),
    Column("started_us", BigInteger, primary_key=True, autoincrement=False),
    Column("ended_us", BigInteger, nullable=False),
    Column("setup_id", ForeignKey("setups.id"), nullable=False),
    Column("start_diameter_mm", Double),
    Column("end_diameter_mm", Double),
    Column("running_s", Double),
    Column("caliper_um", Double),
    Column("configured_chuck_factor", Double),
    Column("learned_chuck_factor", Double),
    Column("chuck_factor_uncertainty", Double),
    Column("chuck_soft", Boolean, nullable=False),
    Column("eccentricity_mm", Double),
    Column("peak_vibration_mm", Double),
    Column("least_margin", Double),
    Column("time_lost_s", Double),
    sqlite_with_rowid=False,
)

presses = Table(
    "presses",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("limits_purged_us", BigInteger, nullable=False, server_default="0"),
    UniqueConstraint("name", name="presses_name"),
)

limit_reasons = Table(
    "limit_reasons",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("reason", Text, nullable=False),
    Column("limited_by", Text, nullable=False),  # empty for none
    UniqueConstraint("reason", "limited_by", name="limit_reasons_text"),
)

# A limit holds until the press's next row. `limits.read_limits` puts the words back.
limits = Table(
    "limits",
    metadata,
    Column("press_id", Integer, primary_key=True, autoincrement=False),
    Column("recorded_us", BigInteger, primary_key=True, autoincrement=False),
    Column("speed_limit_m_s", Double, nullable=False),
    Column("reason_id", Integer, nullable=False),
    sqlite_with_rowid=False,
)
