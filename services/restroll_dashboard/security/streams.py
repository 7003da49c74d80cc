"""Ending a long answer whose reader has lost the right to it."""

import time

from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Send

from restroll.accounts.file import AccountsUnavailable
from restroll_dashboard.security.access import Access

RECHECK_S = 0.25  # so before each live event, but not before each piece of a quick download


class _Withdrawn(Exception):
    """Unwinds the route that is sending."""


async def answer_while_allowed(
    app: ASGIApp, access: Access, request: Request, receive: Receive, send: Send
) -> None:
    """Run the route. Its stream ends once the visitor is no longer the same, in the same role."""
    checked, is_events, is_stream = time.monotonic(), False, False

    async def is_unchanged() -> bool:
        try:
            return bool(await access.identify(request) == request.state.visitor)
        except AccountsUnavailable:
            return False

    async def checking(message: Message) -> None:
        nonlocal checked, is_events, is_stream
        if message["type"] == "http.response.start":
            kind = Headers(raw=message["headers"]).get("content-type", "")
            is_events = kind.startswith("text/event-stream")
        is_stream = is_stream or message.get("more_body", False)
        if is_stream and message.get("body") and time.monotonic() - checked > RECHECK_S:
            if not await is_unchanged():
                raise _Withdrawn
            checked = time.monotonic()
        await send(message)

    try:
        await app(request.scope, receive, checking)
    except* _Withdrawn:
        # A browser asks for events again, and is judged anew. A download is left unfinished,
        # so that half a file does not pass for a whole one.
        if is_events:
            await send({"type": "http.response.body", "body": b""})
