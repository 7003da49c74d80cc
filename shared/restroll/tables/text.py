"""Bytes to lines of text, in whatever encoding the file was saved."""

import codecs
import io
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from restroll.errors import InputError, excerpt
from restroll.tables.sheet import MAX_LINE_CHARACTERS, BadRow

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
}
LEGACY_NOTE = "is not UTF-8 and was read as Windows-1252; if names look wrong, set {}"


def encoding_of(start: bytes, given: str | None = None) -> str | None:
    """What the first bytes show, else what was given. None is UTF-8 or else Windows-1252.

    >>> encoding_of("rpm".encode("utf-16-be")), encoding_of(b"rpm")
    ('utf-16-be', None)
    """
    for mark, name in _MARKS:
        if start.startswith(mark):
            return None if name == "utf-8" else name
    if given:
        try:
            b"rpm ".decode(given, "replace")
        except (LookupError, ValueError):
            raise InputError(f"{excerpt(given)} is not an encoding; try cp1250 or cp932") from None
        return given
    even, odd = start[0:4096:2], start[1:4096:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def decode(
    chunks: Iterable[bytes], given: str | None, on_legacy: Callable[[], None]
) -> Iterator[str]:
    """Text with plain line ends, a piece for each chunk, so that nothing waits for more input."""
    chunks = iter(chunks)
    start = next(chunks, b"")
    while 0 < len(start) < 4 and b"\n" not in start and (more := next(chunks, b"")):
        start += more
    encoding = encoding_of(start, given)
    errors = "replace" if encoding else "surrogateescape"
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")(errors)
    after_return = False
    for chunk in chain([start], chunks, [b""]):
        try:
            text = decoder.decode(chunk, not chunk)
        except UnicodeError as error:
            raise InputError(f"is not text in {encoding}: {error}") from None
        if not text:
            continue
        if not text.isascii():
            # Byte by byte, since the first one beyond ASCII may come after a million lines.
            if not _is_unicode(text):
                on_legacy()
                text = text.translate(_WINDOWS_1252)
            text = text.replace("\ufeff", "")  # also where files were joined
        # A CR ends its line at once; the LF that may follow in the next chunk is then dropped.
        skip, after_return = after_return and text.startswith("\n"), text.endswith("\r")
        yield io.IncrementalNewlineDecoder(None, True).decode(text[skip:], True)


def split_lines(texts: Iterable[str]) -> Iterator[tuple[int, list[str]] | BadRow]:
    """The whole lines of each piece, after the number of the first."""
    number, rest, is_too_long = 1, "", False
    for text in texts:
        *lines, rest = (rest + text).split("\n")
        if lines and (is_too_long or len(lines[0]) > MAX_LINE_CHARACTERS):
            if not is_too_long:
                yield _too_long(number)
            number, lines, is_too_long = number + 1, lines[1:], False
        if lines:
            yield number, lines
            number += len(lines)
        if len(rest) > MAX_LINE_CHARACTERS:
            if not is_too_long:
                yield _too_long(number)
            rest, is_too_long = "", True
    if rest and not is_too_long:
        yield number, [rest]


def _too_long(line: int) -> BadRow:
    return BadRow(line, f"is longer than the limit of {MAX_LINE_CHARACTERS:,} characters")


def _is_unicode(text: str) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True
