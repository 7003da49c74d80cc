"""Asking a monitor to do something, and turning its reply into an HTTP answer."""

import asyncio

from fastapi import HTTPException

from restroll.alarms import MONITORS
from restroll.messages import Document
from restroll.status import Command
from restroll_dashboard.feed import Feed

REPLY_TIMEOUT_S = 5.0
_STATUSES = {"unknown": 404, "not_allowed": 409, "invalid": 422}


async def send(feed: Feed, command: Command) -> Document:
    """Returns once the monitor has done it. Raises HTTPException."""
    if command.press == MONITORS:
        monitor = command.unwinder if command.unwinder in feed.monitors() else None
    else:
        monitor = feed.roster.owner(command.press)
    if monitor is None or not feed.link.ready:
        raise HTTPException(503, f"Nothing was done. {feed.problem() or 'That monitor is down.'}")
    try:
        reply = await asyncio.wait_for(
            asyncio.wrap_future(feed.ask(monitor, command)), REPLY_TIMEOUT_S
        )
    except TimeoutError:
        detail = f"Monitor {monitor} did not answer. Look whether it was done before trying again."
        raise HTTPException(504, detail) from None
    if reply.outcome != "done":
        raise HTTPException(_STATUSES[reply.outcome], reply.detail)
    return reply.document
