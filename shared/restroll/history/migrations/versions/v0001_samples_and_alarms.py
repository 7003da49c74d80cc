"""Samples, rollups, the journal, incidents, rolls and limits."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_QUANTITIES = (
    "diameter_mm", "rpm", "vibration_mm", "web_speed_m_s", "frequency_ratio",
    "natural_frequency_hz", "speed_limit_m_s",
)  # fmt: skip


def upgrade() -> None:
    op.create_table(
        "incidents",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), nullable=False),
        sa.Column("press", sa.Text, nullable=False),
        sa.Column("unwinder", sa.Text, nullable=False),
        sa.Column("started_us", sa.BigInteger, nullable=False),
        sa.Column("ended_us", sa.BigInteger),
        sa.Column("started_recorded_us", sa.BigInteger, nullable=False),
        sa.Column("ended_recorded_us", sa.BigInteger),
        sa.Column("severity", sa.Text, nullable=False),
        sa.Column("peak_vibration_mm", sa.Double),
        sa.Column("active_kinds", sa.Text, server_default="", nullable=False),
        sa.Column("source", sa.Text),
        sa.Column("cause", sa.Text),
        sa.Column("closed_us", sa.BigInteger),
        sa.Column("closed_by", sa.Text),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("incidents_by_end", "incidents", ["ended_recorded_us"])
    op.create_index("incidents_by_start", "incidents", ["started_us"])
    op.create_index(
        "incidents_by_unwinder", "incidents", ["press", "unwinder", "ended_recorded_us"]
    )
    op.create_table(
        "limit_reasons",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("limited_by", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("reason", "limited_by", name="limit_reasons_text"),
    )
    op.create_table(
        "limits",
        sa.Column("press_id", sa.Integer, autoincrement=False, nullable=False),
        sa.Column("recorded_us", sa.BigInteger, autoincrement=False, nullable=False),
        sa.Column("speed_limit_m_s", sa.Double, nullable=False),
        sa.Column("reason_id", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("press_id", "recorded_us"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "minutes",
        sa.Column("unwinder_id", sa.Integer, autoincrement=False, nullable=False),
        sa.Column("start_us", sa.BigInteger, autoincrement=False, nullable=False),
        sa.Column("first_arrived_us", sa.BigInteger),
        sa.Column("last_arrived_us", sa.BigInteger, nullable=False),
        sa.Column("due_us", sa.BigInteger),
        sa.Column("kept", sa.Boolean, nullable=False),
        sa.PrimaryKeyConstraint("unwinder_id", "start_us"),
        sqlite_with_rowid=False,
    )
    op.create_index("minutes_by_arrival", "minutes", ["kept", "last_arrived_us"])
    op.create_index(
        "minutes_due",
        "minutes",
        ["due_us"],
        sqlite_where=sa.text("due_us IS NOT NULL"),
        postgresql_where=sa.text("due_us IS NOT NULL"),
    )
    op.create_table(
        "presses",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("limits_purged_us", sa.BigInteger, server_default="0", nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("name", name="presses_name"),
    )
    op.create_table(
        "rollups",
        sa.Column("width_s", sa.Integer, autoincrement=False, nullable=False),
        sa.Column("unwinder_id", sa.Integer, autoincrement=False, nullable=False),
        sa.Column("start_us", sa.BigInteger, autoincrement=False, nullable=False),
        sa.Column("arrived_us", sa.BigInteger, nullable=False),
        sa.Column("samples", sa.Integer, nullable=False),
        sa.Column("alarms", sa.Integer, nullable=False),
        *(
            sa.Column(f"{name}_{part}", sa.Integer if part == "count" else sa.Double)
            for name in _QUANTITIES
            for part in ("min", "max", "sum", "count")
        ),
        sa.PrimaryKeyConstraint("width_s", "unwinder_id", "start_us"),
        sqlite_with_rowid=False,
    )
    op.create_index(
        "rollups_by_arrival",
        "rollups",
        ["arrived_us"],
        sqlite_where=sa.text("width_s = 86400"),
        postgresql_where=sa.text("width_s = 86400"),
    )
    op.create_table(
        "samples",
        sa.Column("unwinder_id", sa.Integer, autoincrement=False, nullable=False),
        sa.Column("ts_us", sa.BigInteger, autoincrement=False, nullable=False),
        sa.Column("digest", sa.Integer, autoincrement=False, nullable=False),
        sa.Column("lag_us", sa.BigInteger, nullable=False),
        sa.Column("setup_id", sa.Integer, nullable=False),
        sa.Column("diameter_mm", sa.Double),
        sa.Column("rpm", sa.Double),
        sa.Column("vibration_mm", sa.Double),
        sa.Column("measured_speed_mm_s", sa.Integer),
        sa.Column("natural_frequency_hz", sa.Double),
        sa.Column("speed_limit_mm_s", sa.Integer, nullable=False),
        sa.Column("flags", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("unwinder_id", "ts_us", "digest"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "unwinders",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("press", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("press", "name", name="unwinders_press_name"),
    )
    op.create_table(
        "incident_notes",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), nullable=False),
        sa.Column(
            "incident_id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), nullable=False
        ),
        sa.Column("recorded_us", sa.BigInteger, nullable=False),
        sa.Column("user", sa.Text),
        sa.Column("text", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["incident_id"], ["incidents.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("incident_notes_by_incident", "incident_notes", ["incident_id"])
    op.create_table(
        "setups",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("unwinder_id", sa.Integer, nullable=False),
        sa.Column("roll_id", sa.Text),
        sa.Column("parameters", sa.JSON, nullable=False),
        sa.ForeignKeyConstraint(["unwinder_id"], ["unwinders.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("digest", name="setups_digest"),
    )
    op.create_table(
        "alarm_events",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("ts_us", sa.BigInteger, nullable=False),
        sa.Column("recorded_us", sa.BigInteger, nullable=False),
        sa.Column("press", sa.Text, nullable=False),
        sa.Column("unwinder", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("active", sa.Boolean),
        sa.Column("state", sa.Text),
        sa.Column("severity", sa.Text),
        sa.Column("message", sa.Text, nullable=False),
        sa.Column("user", sa.Text),
        sa.Column("comment", sa.Text),
        sa.Column("setup_id", sa.Integer),
        sa.Column("source", sa.Text),
        sa.ForeignKeyConstraint(["setup_id"], ["setups.id"]),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("digest", name="alarm_events_digest"),
    )
    op.create_index(
        "alarm_events_by_alarm", "alarm_events", ["press", "unwinder", "kind", "recorded_us"]
    )
    op.create_index("alarm_events_by_time", "alarm_events", ["recorded_us"])
    op.create_index("alarm_events_by_unwinder", "alarm_events", ["press", "unwinder", "ts_us"])
    op.create_table(
        "rolls",
        sa.Column("unwinder_id", sa.Integer, nullable=False),
        sa.Column("started_us", sa.BigInteger, autoincrement=False, nullable=False),
        sa.Column("ended_us", sa.BigInteger, nullable=False),
        sa.Column("setup_id", sa.Integer, nullable=False),
        sa.Column("start_diameter_mm", sa.Double),
        sa.Column("end_diameter_mm", sa.Double),
        sa.Column("running_s", sa.Double),
        sa.Column("caliper_um", sa.Double),
        sa.Column("configured_chuck_factor", sa.Double),
        sa.Column("learned_chuck_factor", sa.Double),
        sa.Column("chuck_factor_uncertainty", sa.Double),
        sa.Column("chuck_soft", sa.Boolean, nullable=False),
        sa.Column("eccentricity_mm", sa.Double),
        sa.Column("peak_vibration_mm", sa.Double),
        sa.Column("least_margin", sa.Double),
        sa.Column("time_lost_s", sa.Double),
        sa.ForeignKeyConstraint(["setup_id"], ["setups.id"]),
        sa.ForeignKeyConstraint(["unwinder_id"], ["unwinders.id"]),
        sa.PrimaryKeyConstraint("unwinder_id", "started_us"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "incident_events",
        sa.Column(
            "incident_id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), nullable=False
        ),
        sa.Column("event_id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), nullable=False),
        sa.ForeignKeyConstraint(["event_id"], ["alarm_events.id"]),
        sa.ForeignKeyConstraint(["incident_id"], ["incidents.id"]),
        sa.PrimaryKeyConstraint("incident_id", "event_id"),
        sqlite_with_rowid=False,
    )
    op.create_index("incident_events_by_event", "incident_events", ["event_id"])
    _make_journal_append_only()


def _make_journal_append_only() -> None:
    refusal = "'the journal is append-only'"
    if op.get_bind().dialect.name == "sqlite":
        for verb in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER alarm_events_no_{verb} BEFORE {verb} ON alarm_events "
                f"BEGIN SELECT RAISE(ABORT, {refusal}); END"
            )
        return
    op.execute(
        "CREATE OR REPLACE FUNCTION alarm_events_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION {refusal}; END $$"
    )
    op.execute(
        "CREATE TRIGGER alarm_events_append_only BEFORE UPDATE OR DELETE OR TRUNCATE "
        "ON alarm_events EXECUTE FUNCTION alarm_events_refuse()"
    )
