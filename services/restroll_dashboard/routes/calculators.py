"""The calculators of `restroll calc`: what each takes, and running one."""

import base64
import tempfile
import threading
import tomllib
from pathlib import Path, PurePosixPath
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, HTTPException, Response
from msgspec.json import encode
from pydantic import Field

from restroll import units
from restroll.calculators import NAMES, Calculator, calculator
from restroll.calculators.report import Report
from restroll.documents import Table
from restroll.errors import InputError
from restroll.messages import Document
from restroll_dashboard.context import listing

router = APIRouter(prefix="/api/v1/calculators", tags=["calculators"])

LARGEST_FILE_BYTES = 6_000_000  # in base64 it just fits the largest request
WAIT_FOR_TURN_S = 10
_turn = threading.Lock()  # one at a time: the live pages share this interpreter
_SYMBOLS = {
    "um": "µm", "mpa": "MPa", "gpa": "GPa", "hz": "Hz", "n": "N", "kg_m3": "kg/m³", "deg": "°",
    "n_m": "N/m", "n_mm": "N/mm",
}  # fmt: skip


class Upload(Table):
    """A file of measurements, sent within the case."""

    name: str = Field(min_length=1, max_length=255, pattern=r"^[^\x00-\x1f]+$")
    """Its ending tells the format, such as .csv, .xlsx or .wav."""
    base64: str
    """The file's content."""


def _named(name: str) -> Calculator:
    try:
        return calculator(name)
    except InputError as error:
        raise HTTPException(404, str(error)) from None


Chosen = Annotated[Calculator, Depends(_named)]


@router.get("")
def calculators() -> Document:
    """Each calculator, with the question that it answers."""
    return listing(_summary(calculator(name)) for name in NAMES)


@router.get("/{name}")
def describe(chosen: Chosen) -> Document:
    """The JSON Schema of its case, and an example that can be posted as it is."""
    schema = chosen.case.model_json_schema()
    for table in (schema, *schema.get("$defs", {}).values()):
        for key, field in table.get("properties", {}).items():
            stem, unit = units.split_key(key)
            field["title"] = stem.replace("_", " ").capitalize()
            if unit:
                field["x-unit"] = _SYMBOLS.get(unit, unit.replace("_", "/"))
    if chosen.data_key:
        upload = {"title": "File", "format": "upload", "x-largest-bytes": LARGEST_FILE_BYTES}
        schema["properties"][chosen.data_key] = Upload.model_json_schema() | upload
    example = chosen.case.parse(tomllib.loads(chosen.example()), "example")
    return _summary(chosen) | {
        "schema": schema,
        "example": example.model_dump(mode="json", exclude_unset=True),
    }


@router.post("/{name}")
def run(chosen: Chosen, case: Annotated[dict[str, Any], Body()]) -> Response:
    """Solve a case, which has the keys of a case file. Give `file` as `{"name", "base64"}`.

    `values` is for programs; `listings` and `charts` are for people.
    """
    if not _turn.acquire(timeout=WAIT_FOR_TURN_S):
        raise HTTPException(503, "Other calculations are running. Try again.", {"Retry-After": "5"})
    try:
        if chosen.data_key and case.get(chosen.data_key) is not None:
            report = _run_on_upload(chosen, case, chosen.data_key)
        else:
            report = chosen.run(case, chosen.name, _no_files)
    finally:
        _turn.release()
    return Response(encode(report), media_type="application/json")


def _run_on_upload(chosen: Calculator, case: Document, key: str) -> Report:
    if not isinstance(case[key], dict):
        raise InputError(f"{key}: no path is read here; send the file as name and base64")
    upload = Upload.parse(case[key], key)
    try:
        content = base64.b64decode("".join(upload.base64.split()), validate=True)
    except ValueError:
        raise InputError(f"{key}: base64: is not valid base64") from None
    if len(content) > LARGEST_FILE_BYTES:
        raise InputError(f"{key}: is larger than {LARGEST_FILE_BYTES // 10**6} MB; cut it shorter")
    # Of the sender's name only a plain ending reaches the disk.
    ending = PurePosixPath(upload.name).suffix[1:9]
    with tempfile.TemporaryDirectory(prefix="restroll-upload-") as folder:
        path = Path(folder, f"upload.{ending}" if ending.isalnum() else "upload")
        path.write_bytes(content)
        try:
            return chosen.run(case | {key: upload.name}, chosen.name, lambda _: path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), upload.name)) from None


def _no_files(name: str) -> Path:
    raise InputError("no path is read here")


def _summary(chosen: Calculator) -> Document:
    return {"name": chosen.name, "summary": chosen.summary, "source": chosen.source}
