"""Samples and alarm events, with the setups that they point to."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "unwinders",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("press", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.UniqueConstraint("press", "name", name="unwinders_press_name"),
    )
    op.create_table(
        "setups",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("unwinder_id", sa.Integer, sa.ForeignKey("unwinders.id"), nullable=False),
        sa.Column("roll_id", sa.Text),
        sa.Column("parameters", sa.JSON, nullable=False),
        sa.UniqueConstraint("digest", name="setups_digest"),
    )
    op.create_table(
        "samples",
        sa.Column("unwinder_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("ts_us", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("digest", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("lag_us", sa.BigInteger, nullable=False),
        sa.Column("setup_id", sa.Integer, nullable=False),
        sa.Column("diameter_mm", sa.Double),
        sa.Column("rpm", sa.Double),
        sa.Column("vibration_mm", sa.Double),
        sa.Column("measured_speed_m_s", sa.Double),
        sa.Column("natural_frequency_hz", sa.Double),
        sa.Column("speed_limit_mm_s", sa.Integer, nullable=False),
        sa.Column("flags", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "alarm_events",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("ts_us", sa.BigInteger, nullable=False),
        sa.Column("recorded_us", sa.BigInteger, nullable=False),
        sa.Column("press", sa.Text, nullable=False),
        sa.Column("unwinder", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("active", sa.Boolean, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("severity", sa.Text, nullable=False),
        sa.Column("message", sa.Text, nullable=False),
        sa.Column("setup_id", sa.Integer, sa.ForeignKey("setups.id")),
        sa.UniqueConstraint("digest", name="alarm_events_digest"),
    )
    op.create_index("alarm_events_by_unwinder", "alarm_events", ["press", "unwinder", "ts_us"])
    op.create_index("alarm_events_by_time", "alarm_events", ["recorded_us"])
