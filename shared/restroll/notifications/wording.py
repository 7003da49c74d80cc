"""The plain text of a message."""

from collections.abc import Sequence

from restroll.alarms import MONITORS, Alarm
from restroll.notifications.schedule import Notice
from restroll.times import format_time

_MOST_LISTED = 20


def title(notices: Sequence[Notice], escalated: bool) -> str:
    """The subject, on one line. The worst notice comes first."""
    text = ("Not acknowledged: " if escalated else "") + _heading(notices[0].worst)
    if len(notices) > 1:
        text += f" and {len(notices) - 1} more"
    # A mail program would decode =?utf-8?...?= in a subject into other text.
    return f"[restroll] {text}".replace("=?", "= ?")


def body(notices: Sequence[Notice]) -> str:
    """A paragraph for each alarm."""
    paragraphs = [_paragraph(notice) for notice in notices[:_MOST_LISTED]]
    if len(notices) > _MOST_LISTED:
        paragraphs.append(f"{len(notices) - _MOST_LISTED} more are on the dashboard.")
    return "\n\n".join(paragraphs)


def _paragraph(notice: Notice) -> str:
    worst, latest = notice.worst, notice.latest
    status = f"Announced {format_time(round(worst.announced or worst.recorded))}."
    if notice.times > 1:
        status += f" It came {notice.times} times."
    status += f" State: {latest.state.replace('_', ' ')}"
    if latest.user:
        status += f" by {latest.user}"
    status += "." if latest.active else "; the condition has cleared."
    return "\n".join([_heading(worst), _one_line(worst.message), _one_line(status)])


def _heading(alarm: Alarm) -> str:
    of_monitor = alarm.press == MONITORS
    place = f"monitor {alarm.unwinder}" if of_monitor else f"{alarm.press}/{alarm.unwinder}"
    return _one_line(f"{alarm.severity.name} {alarm.kind.replace('_', ' ')} on {place}")


def _one_line(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)
