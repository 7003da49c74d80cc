"""`restroll db`. Each command imports its work when it runs, so that --help is quick."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from restroll_cli.options import DEFAULT_CONFIG, ConfigFile

if TYPE_CHECKING:
    from sqlalchemy import Engine

app = typer.Typer(no_args_is_help=True, help="Back up, restore and upgrade the database.")


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The file to write. It must not exist yet.")],
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Copy all history to one file. The service may keep running."""
    from restroll.history.backup import back_up
    from restroll.history.database import name_of

    with _database(config) as engine:
        back_up(engine, file)
        print(f"Backed up {name_of(engine)} to {file} ({file.stat().st_size / 1e6:.1f} MB).")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A file that `restroll db backup` wrote.")],
    config: ConfigFile = DEFAULT_CONFIG,
    replace: Annotated[
        bool, typer.Option("--replace", help="Set history that is there aside in a file.")
    ] = False,
) -> None:
    """Put a backup in the place of the database. Stop the service first."""
    from restroll.history import restoring
    from restroll.history.database import name_of

    with _database(config) as engine:
        aside = restoring.restore(engine, file, replace=replace)
        print(f"Restored {name_of(engine)} from {file}.")
        if aside:
            print(f"What it held before is in {aside}.")


@app.command()
def upgrade(config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Create the tables, or bring them to this release's format."""
    from restroll.history import database

    with _database(config) as engine, database.explained(engine, "cannot be upgraded"):
        before, now = database.upgrade(engine), database.REVISIONS[-1]
        done = {None: "Created the tables in", now: "Already in"}.get(before, "Upgraded to")
        print(f"{done} format {now}: {database.name_of(engine)}")


@contextmanager
def _database(config: Path) -> Iterator["Engine"]:
    from restroll.config import load_config
    from restroll.history.database import open_database

    engine = open_database(load_config(config))
    try:
        yield engine
    finally:
        engine.dispose()
