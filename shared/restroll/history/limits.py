"""Reading back the limits that a press was given."""

from sqlalchemy import Connection, func, select

from restroll.history.records import LimitRecord
from restroll.history.schema import limit_reasons, limits, presses


def read_limits(
    connection: Connection, press: str, start_us: int, end_us: int, most: int = 100_000
) -> list[LimitRecord]:
    """The limit in force at `start_us` and those that followed, on the monitor's clock."""
    recorded = limits.c.recorded_us
    of_press = limits.c.press_id == connection.scalar(select(presses.c.id).filter_by(name=press))
    first = connection.scalar(select(func.max(recorded)).where(of_press, recorded <= start_us))
    found = connection.execute(
        select(
            recorded, limits.c.speed_limit_m_s, limit_reasons.c.reason, limit_reasons.c.limited_by
        )
        .join_from(limits, limit_reasons, limits.c.reason_id == limit_reasons.c.id)
        .where(of_press, recorded.between(start_us if first is None else first, end_us))
        .order_by(recorded)
        .limit(most)
    )
    return [LimitRecord(press, at / 1e6, limit, why, by or None) for at, limit, why, by in found]
