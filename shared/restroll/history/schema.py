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
    UniqueConstraint,
)

metadata = MetaData()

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
    Column("measured_speed_m_s", Double),
    Column("natural_frequency_hz", Double),
    Column("speed_limit_mm_s", Integer, nullable=False),
    Column("flags", Integer, nullable=False),  # see rows.pack_flags
    sqlite_with_rowid=False,
)

alarm_events = Table(
    "alarm_events",
    metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("digest", Text, nullable=False),
    Column("ts_us", BigInteger, nullable=False),  # on the samples' clock
    Column("recorded_us", BigInteger, nullable=False),  # on the monitor's clock
    Column("press", Text, nullable=False),
    Column("unwinder", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("active", Boolean, nullable=False),
    Column("state", Text, nullable=False),
    Column("severity", Text, nullable=False),
    Column("message", Text, nullable=False),
    Column("setup_id", ForeignKey("setups.id")),
    UniqueConstraint("digest", name="alarm_events_digest"),
    Index("alarm_events_by_unwinder", "press", "unwinder", "ts_us"),
    Index("alarm_events_by_time", "recorded_us"),
)
