"""Numbers as PLC string functions and spreadsheets write them."""

import math
import re

from restroll.errors import InputError, excerpt

LONGEST = 400  # characters; C's %f writes the largest double in 316
PADDING = " \t\r\n\0\N{NO-BREAK SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"

# What C, Windows, PLC runtimes and spreadsheets print where there is no number.
_UNKNOWN = re.compile(
    r"[+-]?(?:[qs]?nan(?:\(\w*\)|q)?|inf(?:inity)?|∞|1[.,]#(?:[qs]nan|ind|inf)0*)"
    r"|null|none|nil|undefined|unknown|unavailable|bad|n/?a|n\.a\.|#n/a|#nv|#num!|#value!"
    r"|#div/0!|#?nan|#[+-]?inf|[-–—?*#]*"
)
_IEC_TYPE = re.compile(r"l?real#|u?[sdl]?int#|[dl]?word#|l#")
_IEC_BASED = re.compile(r"(2|8|16)#([0-9a-f_]{1,70})")
_PARTS = re.compile(r"([+-]?) *([0-9.,][0-9.,' _]*?) *(?:e *([+-]?) *([0-9]{1,4}))?(-?)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' _])[0-9]{3}(?:\1[0-9]{3})*")
_PLAIN_SIGNS = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    }
)


class AmbiguousNumber(InputError):
    """A comma that may part either decimals or thousands. The caller adds what to set."""


def parse_number(value: object, decimal_comma: bool | None = None) -> float | None:
    """A finite number, or None where `value` says that there is none: null, NaN, 1e999, "".

    `decimal_comma` decides only what could be read both ways. ``1,446`` is 1.446 with it, 1446
    with False, and raises AmbiguousNumber with None; ``1.446`` is 1446 with it, else 1.446.

    >>> [parse_number(text) for text in ("191,5", " +1.4461E+03", "1.446,1", "-1.#IND")]
    [191.5, 1446.1, 1446.1, None]
    """
    if isinstance(value, float):
        number = value
    elif type(value) is int:
        number = float(value) if value.bit_length() < 1000 else math.inf
    elif isinstance(value, str):
        number = _from_text(value, decimal_comma)
    elif value is None:
        return None
    else:
        raise _no_number(value)
    return number if math.isfinite(number) else None


def _from_text(written: str, decimal_comma: bool | None) -> float:
    text = written.strip(PADDING)
    if len(text) > LONGEST:
        raise _no_number(written)
    if not (decimal_comma and "." in text) and "_" not in text:
        try:
            return float(text)
        except ValueError:
            pass
    text = text.translate(_PLAIN_SIGNS).lower()
    if _UNKNOWN.fullmatch(text):
        return math.nan
    if typed := _IEC_TYPE.match(text):
        text = text[typed.end() :]
    try:
        if based := _IEC_BASED.fullmatch(text):
            return float(int(based[2], int(based[1])))
        parts = _PARTS.fullmatch(text)
        if parts is None or (parts[1] and parts[5]):
            raise ValueError
        sign, digits, power_sign, power, minus_behind = parts.groups("")
        # Nobody groups the digits before an exponent.
        digits = _with_point(digits, "," in digits if power else decimal_comma)
        return float(f"{sign or minus_behind}{digits}e{power_sign}{power or 0}")
    except AmbiguousNumber:
        raise
    except ValueError:
        raise _no_number(written) from None


def _with_point(digits: str, decimal_comma: bool | None) -> str:
    """Digits without grouping, and with a point before any decimals."""
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped[1]
        if mark not in ".," or digits.count(mark) > 1:
            return digits.replace(mark, "")
        if mark == "," and decimal_comma is None:
            raise AmbiguousNumber(
                f"{digits!r} may be {digits.replace(',', '.')} or {digits.replace(',', '')}"
            )
        return digits.replace(mark, "." if (mark == ",") == bool(decimal_comma) else "")
    at = max(digits.rfind("."), digits.rfind(","))
    whole, decimals = (digits, "") if at < 0 else (digits[:at], digits[at + 1 :])
    if (grouped := _GROUPED.fullmatch(whole)) and grouped[1] != digits[at]:
        whole = whole.replace(grouped[1], "")
    if not (whole + decimals).isdigit():
        raise ValueError
    return f"{whole}.{decimals}"


def _no_number(value: object) -> InputError:
    return InputError(f"{excerpt(value)} is not a number")
