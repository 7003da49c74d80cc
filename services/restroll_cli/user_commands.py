"""`restroll user`. Each command imports its work when it runs, so that --help is quick."""

import typer

app = typer.Typer(no_args_is_help=True, help="Manage accounts and API tokens.")
