"""The middleware that admits or refuses each request. Pure ASGI, so streams are not buffered."""

import hmac
from urllib.parse import quote, urlencode

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from restroll.accounts.file import AccountsUnavailable
from restroll.accounts.roles import Role
from restroll_dashboard.problems import NO_ACCOUNTS, problem
from restroll_dashboard.security import origins
from restroll_dashboard.security.access import LOCAL_USER, STRANGER, Access, Visitor
from restroll_dashboard.security.bodies import check_is_text, form_fields, read_body, replaying
from restroll_dashboard.security.rules import READING, is_page, role_needed
from restroll_dashboard.security.streams import answer_while_allowed

CHALLENGE = {"WWW-Authenticate": 'Bearer realm="restroll"'}


class Gate:
    """Sets `user_name`, `role`, `csrf_token` and `is_signed_in` on `request.state`."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif scope["type"] == "http":
            await self._handle(Request(scope, receive), send)
        else:
            await send({"type": "websocket.close"})

    async def _handle(self, request: Request, send: Send) -> None:
        scope, path = request.scope, request.scope["path"]
        needed = role_needed(request.method, path)
        try:
            visitor = await self._identify(request, needed)
            self._check_site(request, visitor)
            _check_role(visitor, needed)
            body = await read_body(request)
            check_is_text(body)
            if visitor.session and needed and request.method not in READING:
                _check_csrf_token(request, body, visitor)
        except ClientDisconnect:
            return
        except HTTPException as refusal:
            await _refusing(request, refusal)(scope, request.receive, send)
            return
        state = request.state
        state.visitor, state.user_name = visitor, visitor.name
        state.role = visitor.role.value if visitor.role else ""
        state.csrf_token, state.is_signed_in = visitor.csrf_token, bool(visitor.session)
        receive = replaying(body, request.receive)
        if needed:
            await answer_while_allowed(self._app, self._access, request, receive, send)
        elif path == "/readyz" and visitor is STRANGER:
            await (await self._bare_readiness(scope, receive))(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    async def _identify(self, request: Request, needed: Role | None) -> Visitor:
        try:
            return await self._access.identify(request)
        except AccountsUnavailable as error:
            if not needed:
                return STRANGER
            self._access.warn("Nobody can sign in: %s", error)
            raise HTTPException(503, NO_ACCOUNTS) from None

    def _check_site(self, request: Request, visitor: Visitor) -> None:
        if visitor is LOCAL_USER:
            origins.check_is_local(request)
        elif not visitor.has_token:  # Prometheus knows the dashboard by a name of its own
            origins.check_host(request, self._access.public_hosts)
        if request.method not in READING:
            origins.check_origin(request, self._access.public_hosts)

    async def _bare_readiness(self, scope: Scope, receive: Receive) -> Response:
        """The route's status without its words, which name presses and the broker."""
        messages: list[Message] = []

        async def keep(message: Message) -> None:
            messages.append(message)

        await self._app(scope, receive, keep)
        if (status := messages[0]["status"]) == 200:
            return JSONResponse({"status": "ok"})
        return problem(status, "Not ready. Sign in or send a token to see why.")


def _check_role(visitor: Visitor, needed: Role | None) -> None:
    if needed is None:
        return
    if visitor.role is None:
        detail = "Sign in, or send a valid token as Authorization: Bearer. See `restroll user`."
        raise HTTPException(401, detail, CHALLENGE)
    if not visitor.role.covers(needed):
        raise HTTPException(403, f"This needs the role {needed}; {visitor.name} is {visitor.role}.")


def _check_csrf_token(request: Request, body: bytes, visitor: Visitor) -> None:
    sent = request.headers.get("x-csrf-token") or form_fields(request, body).get("csrf_token", "")
    if not hmac.compare_digest(sent.encode(), visitor.csrf_token.encode()):
        raise HTTPException(403, "X-CSRF-Token is missing or out of date. Reload the page.")


def _refusing(request: Request, refusal: HTTPException) -> Response:
    path, query = request.scope["path"], request.scope["query_string"].decode("latin-1")
    if refusal.status_code != 401 or not is_page(request.method, path):
        return problem(refusal.status_code, refusal.detail, refusal.headers)
    wanted = quote(path, errors="replace") + (f"?{query}" if query else "")
    is_plain = wanted in ("/", "/logout")
    return RedirectResponse("/login" + ("" if is_plain else f"?{urlencode({'next': wanted})}"), 303)
