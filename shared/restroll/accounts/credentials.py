"""Names, passwords and random secrets: what is accepted, and the form in which each is stored."""

import hashlib
import re
import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from restroll.errors import InputError

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 256
LOCAL = "local"
"""What the journal calls someone who needed no login. No user may take the name."""

# Argon2id with 19 MiB on one lane: a press-side PC has a monitor to run beside it.
_hasher = PasswordHasher(time_cost=3, memory_cost=19 * 1024, parallelism=1)


def checked_name(name: str) -> str:
    """The name as it will be shown."""
    name = unicodedata.normalize("NFKC", name).strip()
    if not re.fullmatch(r"\w[\w.@'\- ]{0,63}", name):
        raise InputError(
            "a name has up to 64 letters, digits, spaces and . _ - ' @, and starts with a letter "
            "or a digit"
        )
    if name_key(name) == LOCAL:
        raise InputError(f"the name {LOCAL} is kept for those who need no login")
    return name


def name_key(name: str) -> str:
    """Names that differ only in case or in how an accent was typed are the same name."""
    return unicodedata.normalize("NFKC", name).strip().casefold().encode(errors="replace").decode()


def hash_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"a password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in password):
        raise InputError("a password is one line of text that can be typed into the login page")
    return _hasher.hash(_as_bytes(password))


def password_matches(hashed: str | None, password: str) -> bool:
    """Takes as long without a hash, so that the time does not tell which names exist."""
    try:
        return _hasher.verify(hashed or _decoy(), _as_bytes(password))
    except (VerificationError, InvalidHashError):
        return False


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    """A secret of 256 random bits cannot be guessed, so a quick hash protects it."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _as_bytes(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _decoy() -> str:
    return _hasher.hash(new_secret())
