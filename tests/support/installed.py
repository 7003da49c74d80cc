"""Finding the programs that some tests need and a machine may lack."""

import os
import re
import shutil
from pathlib import Path
from typing import NoReturn

import pytest

# Servers are seldom on a normal user's PATH.
SERVER_FOLDERS = ["/usr/local/sbin", "/usr/sbin", "/sbin", "/opt/homebrew/sbin"]


def find(program: str) -> Path | None:
    newest_postgres_first = sorted(
        map(str, Path("/usr/lib/postgresql").glob("*/bin")),
        key=lambda folder: [int(number) for number in re.findall(r"\d+", folder)],
        reverse=True,
    )
    folders = [*os.get_exec_path(), *SERVER_FOLDERS, *newest_postgres_first]
    found = shutil.which(program, path=os.pathsep.join(folders))
    return Path(found) if found else None


def require(program: str) -> Path:
    """Where the program is. Without it the test is skipped, or fails where CI asks for that."""
    return find(program) or missing(f"{program} is not installed")


def missing(reason: str) -> NoReturn:
    if os.environ.get("RESTROLL_REQUIRE_PROGRAMS") == "1":
        pytest.fail(f"{reason}, and RESTROLL_REQUIRE_PROGRAMS=1 forbids skipping", pytrace=False)
    pytest.skip(reason)
