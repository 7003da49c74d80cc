"""Signing in and out."""

import logging
import math
import re
import time
from collections.abc import Mapping
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from fastapi.templating import Jinja2Templates

from restroll.errors import excerpt
from restroll_dashboard.security.access import ADD_FIRST_USER, Access
from restroll_dashboard.security.bodies import form_fields
from restroll_dashboard.security.gate import CHALLENGE

log = logging.getLogger(__name__)

router = APIRouter(include_in_schema=False)
# Not the other pages' environment: nothing that it knows of the plant may reach a stranger.
_templates = Jinja2Templates(Path(__file__).parent.parent / "templates")


@router.get("/login")
async def login_page(request: Request) -> Response:
    if not _access(request).needs_login:
        return RedirectResponse("/", 303)
    return await _form(request, request.query_params)


@router.post("/login")
async def login(request: Request) -> Response:
    access, fields = _access(request), form_fields(request, await request.body())
    answer = RedirectResponse(_destination(fields), 303)
    if not access.needs_login:
        return answer
    name, address = fields.get("username", ""), request.client.host if request.client else ""
    if wait_s := math.ceil(access.attempts.begin(address, name, time.monotonic())):
        error = f"Too many attempts. Try again in {wait_s} s."
        return await _form(request, fields, error, 429, {"Retry-After": str(wait_s)})
    if not await access.sign_in(request, name, fields.get("password", ""), answer):
        # The name stays out of the log: people type their password into that field.
        access.warn("A login from %s failed", excerpt(address))
        return await _form(request, fields, "The name or the password is wrong.", 401, CHALLENGE)
    access.attempts.succeeded(address, name)
    log.info("%s signed in from %s", excerpt(name), excerpt(address))
    return answer


@router.post("/logout")
async def logout(request: Request) -> Response:
    answer = RedirectResponse("/login", 303)
    await _access(request).sign_out(request, answer)
    return answer


def _access(request: Request) -> Access:
    access: Access = request.app.state.access
    return access


def _destination(fields: Mapping[str, str]) -> str:
    """Only a path of this site. Browsers read // and /\\ as the start of another."""
    wanted = fields.get("next", "")
    return wanted if re.fullmatch(r"/(?![/\\])[!-~]{0,2000}", wanted) else "/"


async def _form(
    request: Request,
    fields: Mapping[str, str],
    error: str = "",
    status: int = 200,
    headers: Mapping[str, str] | None = None,
) -> Response:
    values = {
        "next": _destination(fields),
        "username": fields.get("username", "") if error else "",
        "error": error,
        "first_step": None if await _access(request).has_users() else ADD_FIRST_USER,
    }
    return _templates.TemplateResponse(request, "login.html", values, status, headers)
