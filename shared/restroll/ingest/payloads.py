"""Bytes to JSON values, forgiving what PLC string functions do to JSON."""

import codecs
import json
import re
from typing import Any

import msgspec

from restroll.errors import InputError, excerpt
from restroll.numerals import parse_number

MAX_MESSAGE_BYTES = 4_000_000
MAX_NESTING = 32
MAX_BATCH = 20_000
MAX_MENDED_CHARACTERS = 500_000  # mending is slow, and the monitor's loop waits for it

_PADDING = "".join(map(chr, range(33))) + "\N{ZERO WIDTH NO-BREAK SPACE}"
_AS_SQUARE = bytes.maketrans(b"{}", b"[]")
_NO_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_TOKEN = re.compile(
    rf"""{_STRING}
    |'(?P<single>[^']*+)'?
    |(?P<name>[A-Za-z_]\w*+)(?=\s*+:)
    |:\s*+(?P<comma>[+-]?\d++,\d++(?:[eE][+-]?\d++)?)(?=\s*+[,}}])
    |(?P<nothing>:)(?=\s*+[,}}])
    |(?P<last_comma>,)(?=\s*+[\]}}])
    |(?P<bare>[^\s"'{{}}\[\],:][^"'{{}}\[\],:]*+)""",
    re.VERBOSE | re.DOTALL,
)
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,30}")


def parse_json(payload: bytes) -> Any:
    """The value that a payload holds. Numbers that are not finite may come back as they are."""
    value = _parse(payload)
    if isinstance(value, str) and value.lstrip().startswith(("{", "[")):
        # A gateway that forwards a PLC's string as JSON encodes it a second time.
        return _parse(value.encode(errors="replace"))
    return value


def _parse(payload: bytes) -> Any:
    check_size(payload)
    _check_nesting(payload)
    try:
        return msgspec.json.decode(payload)
    except (ValueError, msgspec.DecodeError, RecursionError):
        pass
    try:
        return _parse_text(read_text(payload), payload)
    except InputError:
        # In Shift JIS the second byte of a character may be that of a backslash.
        if not re.search(rb"[\x81-\xfc]\\", payload):
            raise
        return _parse_text(read_text(payload, "cp932"), payload)


def _parse_text(text: str, payload: bytes) -> Any:
    try:
        try:
            return json.loads(text, strict=False)
        except ValueError as error:
            if not text.startswith(("{", "[")):
                raise
            if len(text) > MAX_MENDED_CHARACTERS:
                limit = f"over the limit of {MAX_MENDED_CHARACTERS:,} characters for mending"
                raise ValueError(f"{error}; {limit}") from None
            try:
                return json.loads(_TOKEN.sub(_mend, text), strict=False)
            except ValueError:
                raise error from None  # its position is one in the sender's own text
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise InputError(f"not JSON ({error}): {excerpt(payload)}") from None


def read_text(payload: bytes, code_page: str = "cp1252") -> str:
    """The text of a PLC string: UTF-8, UTF-16 or else the code page, without its padding."""
    check_size(payload)
    if _has_s7_header(payload):
        payload = payload[2 : 2 + payload[1]]
    if encoding := _wide_encoding(payload):
        text = payload.decode(encoding, "ignore")
    else:
        # A fixed-length string ends at its first NUL; after it lies the rest of a longer one.
        payload = payload.lstrip(b"\0").partition(b"\0")[0]
        try:
            text = payload.decode()
        except UnicodeDecodeError:
            text = payload.decode(code_page, "replace")
    return text.lstrip(_PADDING).partition("\0")[0].rstrip(_PADDING)


def check_size(payload: bytes) -> None:
    if len(payload) > MAX_MESSAGE_BYTES:
        raise InputError(f"{len(payload):,} bytes are over the limit of {MAX_MESSAGE_BYTES:,}")


def check_batch(length: int) -> None:
    if length > MAX_BATCH:
        raise InputError(f"a batch of {length:,} is over the limit of {MAX_BATCH:,}")


def _wide_encoding(payload: bytes) -> str | None:
    if payload.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Telemetry starts in ASCII, so every other byte of a wide string is zero.
    match tuple(map(bool, payload[:4])):
        case (True, False, True, False):
            return "utf-16-le"
        case (False, True, False, True):
            return "utf-16-be"
    return None


def _has_s7_header(payload: bytes) -> bool:
    """A Siemens STRING sent whole starts with its greatest and its present length."""
    return (
        len(payload) > 3
        and 2 <= payload[1] <= payload[0] == len(payload) - 2
        and payload[2:3] + payload[payload[1] + 1 : payload[1] + 2] in (b"{}", b"[]")
        and payload[0] not in b"[{"
    )


def _check_nesting(payload: bytes) -> None:
    if _is_deep(payload) and _is_deep(re.sub(_STRING.encode(), b"", payload)):
        raise _too_deep()


def _is_deep(payload: bytes) -> bool:
    brackets = payload.translate(_AS_SQUARE, _NO_BRACKETS)
    if len(brackets) <= MAX_NESTING:
        return False
    if b"[" * (MAX_NESTING + 1) in brackets:
        return True
    for _ in range(MAX_NESTING):  # each turn takes the innermost level off
        brackets = brackets.replace(b"[]", b"")
    return b"[]" in brackets


def _too_deep() -> InputError:
    return InputError(f"not JSON that can be read: nested over the limit of {MAX_NESTING} levels")


def _mend(token: re.Match[str]) -> str:
    match token.lastgroup:
        case "single" | "name":
            return json.dumps(token[token.lastgroup])
        case "comma":  # between a key and the next, it cannot part two values
            return f':"{token["comma"]}"'
        case "nothing":
            return ":null"
        case "last_comma":
            return ""
        case "bare":
            return _mend_bare(token[0].strip())
    return token[0]


def _mend_bare(text: str) -> str:
    if text.lower() in ("true", "false"):
        return text.lower()
    if _WHOLE_NUMBER.fullmatch(text):
        return str(int(text))
    return json.dumps(parse_number(text))  # any other word raises, which ends the mending
