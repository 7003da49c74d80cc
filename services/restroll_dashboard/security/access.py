"""Finding out who is asking, and signing people in and out."""

import asyncio
import hmac
import logging
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from starlette.requests import Request
from starlette.responses import Response

from restroll.accounts.credentials import LOCAL
from restroll.accounts.file import AccountsFile, AccountsUnavailable
from restroll.accounts.roles import Role
from restroll.accounts.sessions import Sessions
from restroll.accounts.tokens import Tokens
from restroll.accounts.users import Users
from restroll.config import Config
from restroll.throttle import Throttle
from restroll_dashboard.security.attempts import Attempts

log = logging.getLogger(__name__)

ADD_FIRST_USER = "restroll user add NAME --role engineer"
_COOKIE_S = 400 * 86400  # the longest that browsers keep one; the server ends a session sooner


@dataclass(frozen=True)
class Visitor:
    name: str = ""
    role: Role | None = None
    session: str = field(default="", repr=False)
    has_token: bool = False

    @property
    def csrf_token(self) -> str:
        """Only the holder of the cookie can know it, and it does not give the cookie away."""
        return self.session and hmac.new(self.session.encode(), b"csrf", "sha256").hexdigest()


STRANGER = Visitor()
LOCAL_USER = Visitor(LOCAL, Role.ENGINEER)


class Access:
    """Keeps the settings that it starts with, as the socket keeps its address."""

    def __init__(self, config: Config) -> None:
        self.needs_login, self.public_hosts = config.http.needs_login, config.http.public_hosts
        self._idle_s = config.http.session_idle_hours * 3600
        # Browsers do not keep cookies apart by port, and one machine may run two dashboards.
        self._cookie = f"restroll_session_{config.http.address.port}"
        file = AccountsFile(config.data_dir)
        self._users, self._tokens, self._sessions = Users(file), Tokens(file), Sessions(file)
        self.attempts = Attempts()
        # One hash at a time: a flood of logins gets one core and one hash's memory at most.
        self._hashing = ThreadPoolExecutor(1, "login")
        self._warnings = Throttle(burst=20, every_s=10)

    async def has_users(self) -> bool:
        return bool(await asyncio.to_thread(self._users.all))

    async def warn_if_nobody_can_enter(self) -> None:
        try:
            if self.needs_login and not await self.has_users():
                log.warning(
                    "The dashboard needs a login here and has no user yet. Monitoring goes on. "
                    "Add one, with the same --config and no restart: %s",
                    ADD_FIRST_USER,
                )
        except AccountsUnavailable as error:
            log.error("Nobody can sign in: %s", error)

    def warn(self, text: str, *values: object) -> None:
        """Log something that a stranger can cause, without letting one fill the disk."""
        if self._warnings.allows(time.monotonic()):
            held_back = self._warnings.take_held_back()
            log.warning(text + (f" ({held_back} more not logged)" if held_back else ""), *values)

    async def identify(self, request: Request) -> Visitor:
        """Reads the accounts each time. Raises AccountsUnavailable."""
        if not self.needs_login:
            return LOCAL_USER
        # asyncio's threads are not the routes' threads, which may all be waiting for history.
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            found = await asyncio.to_thread(self._tokens.find, token.strip())
            return Visitor(f"token:{found.name}", found.role, has_token=True) if found else STRANGER
        if secret := request.cookies.get(self._cookie):
            found = await asyncio.to_thread(self._sessions.find, secret, time.time(), self._idle_s)
            if found:
                return Visitor(found.name, found.role, secret)
        return STRANGER

    async def sign_in(self, request: Request, name: str, password: str, answer: Response) -> bool:
        """If name and password fit, put a new session's cookie on the answer."""
        secret = await asyncio.get_running_loop().run_in_executor(
            self._hashing, self._sessions.start, name, password, time.time()
        )
        if secret:
            await self._end_session(request)
            self._set_cookie(request, answer, secret, _COOKIE_S)
        return bool(secret)

    async def sign_out(self, request: Request, answer: Response) -> None:
        await self._end_session(request)
        self._set_cookie(request, answer, "", 0)

    async def _end_session(self, request: Request) -> None:
        if secret := request.state.visitor.session:
            await asyncio.to_thread(self._sessions.end, secret)

    def _set_cookie(self, request: Request, answer: Response, secret: str, seconds: int) -> None:
        # Behind a proxy that is not trusted, only the browser's Origin tells of TLS.
        origin = request.headers.get("origin", "")
        secure = request.scope["scheme"] == "https" or origin.startswith("https://")
        # Lax, so that a link in a notification opens the page without a new login.
        answer.set_cookie(
            self._cookie, secret, seconds, secure=secure, httponly=True, samesite="lax"
        )
