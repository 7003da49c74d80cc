"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ConfigFile = Annotated[
    Path, typer.Option("--config", "-c", envvar="RESTROLL_CONFIG", help="The configuration file.")
]
DEFAULT_CONFIG = Path("restroll.toml")
