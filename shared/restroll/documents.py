"""Tables that people write: any usual unit is read, and a mistake names its file and key."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from restroll import units
from restroll.errors import InputError, excerpt

Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NotNegative = Annotated[float, Field(strict=True, ge=0)]

KeyPath = tuple[str | int, ...]

# Text from a web page or a PDF brings no-break spaces; between quotes they are left as they are.
_PASTED_SPACE = re.compile(
    r"""(#.*|"{3}(?:[^\\]|\\[\s\S])*?"{3}|'{3}[\s\S]*?'{3}|"(?:[^"\\\n]|\\.)*"|'.*?')"""
    r"|[\u00a0\u202f\u200b\u3000\ufeff]"
)
# The line itself is never shown, since it may hold a password.
_SLIPS = {
    r"=\s*[\u2018-\u201e]": "write straight quotes, not typographic ones",
    r"=\s*-?\d+,\d": "write numbers with a decimal point and without commas",
    r'=\s*"[^"]*\\': "put a text with backslashes in single quotes",
    r"=\s*-?[\d.]+ ?[^\s\d.#]": "a unit goes at the end of the key, not after the number",
    r"=\s*(True|False|TRUE|FALSE)": "write true and false in lower case",
    r"=\s*[^\W\d]": "put text in quotes",
}


class KeyProblem(ValueError):
    """Raised by a validator to blame one key, or a path of keys, below its own table."""

    def __init__(self, key: str | KeyPath, problem: str) -> None:
        super().__init__(problem)
        self.path: KeyPath = (key,) if isinstance(key, str) else key


class Table(BaseModel):
    """A frozen table. A field's name ends in its unit; the same name in other units works too."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _in_own_units(cls, written: Any) -> Any:
        if not isinstance(written, Mapping):
            return written
        known = _known_keys(cls)
        values: dict[str, Any] = {}
        written_as: dict[str, str] = {}
        for key, value in written.items():
            if key not in known:
                nearest = nearest_key(key, known)
                raise KeyProblem(key, f"unknown key; the nearest known key is {nearest}")
            field, factor = known[key]
            if field in values:
                raise KeyProblem(key, f"says the same as {written_as[field]}; keep one")
            values[field], written_as[field] = _scaled(value, factor), key
        return values

    @classmethod
    def parse(cls, written: Any, source: str) -> Self:
        """Validate `written`; a mistake raises InputError as ``source: key: problem``."""
        try:
            return cls.model_validate(written)
        except ValidationError as error:
            raise InputError(f"{source}: {_explain(error.errors(), written)}") from None


AnyTable = TypeVar("AnyTable", bound=Table)


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file in any encoding that Notepad offers."""
    try:
        text = re.sub(r"\r+\n|\r", "\n", _decode(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except UnicodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    try:
        return tomllib.loads(_PASTED_SPACE.sub(lambda match: match[1] or " ", text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}{_advice(text, str(error))}") from None


def nearest_key(key: object, known: Mapping[str, Any]) -> str:
    """The known key that `key` most resembles."""
    text = str(key).lower()[:100]
    usual = [name for name, target in known.items() if target == (name, 1.0)]
    same_stem = [name for name in usual if units.split_key(name)[0] == text]
    return (same_stem or difflib.get_close_matches(text, known, 1, 0) or ["(none)"])[0]


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if 0 in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def _advice(text: str, error: str) -> str:
    place = re.match(r"(?:Invalid|Expected newline|Unescaped|Escaped).*at line (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    return next((f"; {advice}" for slip, advice in _SLIPS.items() if re.search(slip, line)), "")


@cache
def _known_keys(table: type[Table]) -> dict[str, tuple[str, float]]:
    known = {
        key: (field, factor)
        for field in table.model_fields
        for key, factor in units.spellings(field).items()
    }
    return known | {field: (field, 1.0) for field in table.model_fields}


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_scaled(item, factor) for item in value]
    if factor != 1 and type(value) in (int, float) and abs(value) < 1e300:
        # Twelve digits drop the binary dust of the conversion: 0.1901 m is 190.1 mm exactly.
        return float(f"{value * factor:.12g}")
    return value


def _explain(errors: list[ErrorDetails], written: Any) -> str:
    # Of a union's alternatives, the one that got furthest says most.
    first = errors[0]["loc"][:-1]
    error = max((e for e in errors if e["loc"][: len(first)] == first), key=_depth)
    cause = error.get("ctx", {}).get("error")
    path = error["loc"] + (cause.path if isinstance(cause, KeyProblem) else ())
    key, converted = _as_written(path, written)
    if isinstance(cause, ValueError):
        problem = str(cause)
    elif error["type"] == "missing":
        problem = "missing"
    elif error["type"] in ("model_type", "dict_type"):
        problem = "should be a table"
    else:
        problem = error["msg"].replace("Input should", "should").replace("valid ", "")
        if not any(word in key for word in ("password", "url", "token")):
            problem += f", not {excerpt(error['input'])}"
        if converted:
            problem += f" (as {converted})"
    return f"{key}: {problem}" if key else problem


def _depth(error: ErrorDetails) -> int:
    return len(error["loc"]) + (error["type"] == "value_error")


def _as_written(path: KeyPath, written: Any) -> tuple[str, str | None]:
    """The dotted key in the user's own spelling, and the field's name if that differs."""
    text, converted = "", None
    for step in path:
        if isinstance(step, int):
            text += f"[{step + 1}]"
            written = written[step] if isinstance(written, list) and step < len(written) else None
        elif isinstance(written, Mapping):
            key = next((key for key in (step, *units.spellings(step)) if key in written), step)
            converted = step if key != step else None
            text += "." + (key if key.isprintable() else repr(key))
            written = written.get(key)
    return text.removeprefix("."), converted
