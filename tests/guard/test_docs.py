"""The page on protection keeps up with the code."""

import re
import shlex
from pathlib import Path

from tests.benchmarks.closed_loop import VARIANTS
from tests.benchmarks.closed_loop.__main__ import parse
from tests.guard.timeline import Timeline

PAGE = (Path(__file__).parents[2] / "docs" / "protection.md").read_text(encoding="utf-8")


def test_it_names_every_field_and_every_variant():
    names = [*Timeline().turn().document(), *VARIANTS]
    assert [name for name in names if f"`{name}`" not in PAGE] == []


def test_the_benchmark_takes_its_commands():
    commands = re.findall(r"^python -m tests.benchmarks.closed_loop(.*)$", PAGE, re.MULTILINE)
    assert [parse(shlex.split(command)).rolls for command in commands] == [200, 40]
