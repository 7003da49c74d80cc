"""Reading a request's body within a size and a time."""

import asyncio
import json
from urllib.parse import parse_qsl

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import Message, Receive

from restroll_dashboard.security.rules import KIB, largest_body

BODY_TIMEOUT_S = 60


async def read_body(request: Request) -> bytes:
    """Counts what arrives, since a chunked request declares no length."""
    most = largest_body(request.scope["path"])
    too_large = HTTPException(413, f"This route takes a request of {most // KIB} KiB at most.")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_TIMEOUT_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > most:
                    raise too_large
    except TimeoutError:
        detail = f"The request did not arrive within {BODY_TIMEOUT_S} s."
        raise HTTPException(408, detail, {"Connection": "close"}) from None
    return bytes(body)


def check_is_text(body: bytes) -> None:
    """Python's JSON reader takes half a surrogate pair, which nothing can then store or publish."""
    if body.isascii() and b"\\u" not in body and b"\0" not in body:  # NULs would mean UTF-16
        return
    try:
        json.dumps(json.loads(body), ensure_ascii=False).encode()
    except UnicodeEncodeError:
        raise HTTPException(422, "The body has half a surrogate pair, which is not text.") from None
    except (ValueError, RecursionError):
        return  # a form, or something that the route will refuse in its own words


def replaying(body: bytes, receive: Receive) -> Receive:
    """Gives the route the body that was read, and after it news of a disconnection."""
    waiting: list[Message] = [{"type": "http.request", "body": body, "more_body": False}]

    async def again() -> Message:
        return waiting.pop() if waiting else await receive()

    return again


def form_fields(request: Request, body: bytes) -> dict[str, str]:
    """What a plain HTML form sent; nothing if the body is something else."""
    if not request.headers.get("content-type", "").startswith("application/x-www-form-urlencoded"):
        return {}
    try:
        return dict(parse_qsl(body.decode(errors="replace"), max_num_fields=1000))
    except ValueError:
        return {}
