"""`restroll user`. Each command imports its work when it runs, so that --help is quick."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from restroll.accounts.roles import Holder, Role
from restroll.errors import InputError
from restroll_cli.options import DEFAULT_CONFIG, ConfigFile

if TYPE_CHECKING:
    from restroll.accounts.file import AccountsFile
    from restroll.accounts.tokens import Tokens
    from restroll.accounts.users import Users

app = typer.Typer(no_args_is_help=True, help="Manage accounts and API tokens.")
token_app = typer.Typer(no_args_is_help=True, help="Manage API tokens, for programs.")
app.add_typer(token_app, name="token")

Name = Annotated[str, typer.Argument(metavar="NAME")]
RoleOption = Annotated[Role, typer.Option("--role", case_sensitive=False, help="What it may do.")]
FromStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read the password from standard input.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON array.")]


@app.command("add")
def add_user(
    name: Name,
    role: RoleOption = Role.VIEWER,
    from_stdin: FromStdin = False,
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Add a user. Asks for the password."""
    _users(config).add(name, role, _password(from_stdin))
    _say(f"Added {name} as {role}.")


@app.command("list")
def list_users(as_json: AsJson = False, config: ConfigFile = DEFAULT_CONFIG) -> None:
    """List the users."""
    _print(_users(config).all(), as_json, "There is no user. Add one with: restroll user add NAME")


@app.command("remove")
def remove_user(name: Name, config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Remove a user, who is signed out at once."""
    _users(config).remove(name)
    _say(f"Removed {name}.")


@app.command("password")
def set_password(
    name: Name, from_stdin: FromStdin = False, config: ConfigFile = DEFAULT_CONFIG
) -> None:
    """Give a user a new password, and sign the user out everywhere."""
    users = _users(config)
    users.check_known(name)
    users.set_password(name, _password(from_stdin))
    _say(f"Changed the password of {name}, who is now signed out everywhere.")


@app.command("role")
def set_role(
    name: Name,
    role: Annotated[Role, typer.Argument(case_sensitive=False)],
    config: ConfigFile = DEFAULT_CONFIG,
) -> None:
    """Give a user another role."""
    _users(config).set_role(name, role)
    _say(f"{name} is now {role}.")


@token_app.command("add")
def add_token(
    name: Name, role: RoleOption = Role.VIEWER, config: ConfigFile = DEFAULT_CONFIG
) -> None:
    """Make a token and print it, alone, on standard output."""
    print(_tokens(config).add(name, role))
    _say(f"Added the token {name} as {role}. It cannot be shown again.")


@token_app.command("list")
def list_tokens(as_json: AsJson = False, config: ConfigFile = DEFAULT_CONFIG) -> None:
    """List the tokens' names."""
    advice = "There is no token. Add one with: restroll user token add NAME"
    _print(_tokens(config).all(), as_json, advice)


@token_app.command("revoke")
def revoke_token(name: Name, config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Revoke a token, which stops working at once."""
    _tokens(config).revoke(name)
    _say("Revoked the token.")


def _file(config: Path) -> "AccountsFile":
    from restroll.accounts.file import AccountsFile
    from restroll.config import load_config

    return AccountsFile(load_config(config).data_dir)


def _users(config: Path) -> "Users":
    from restroll.accounts.users import Users

    return Users(_file(config))


def _tokens(config: Path) -> "Tokens":
    from restroll.accounts.tokens import Tokens

    return Tokens(_file(config))


def _password(from_stdin: bool) -> str:
    """Never an argument: other users of the machine, and the shell's history, can see those."""
    if from_stdin:
        try:
            return sys.stdin.buffer.read(8192).decode("utf-8-sig").rstrip("\r\n")
        except UnicodeDecodeError:
            raise InputError("--password-stdin: the input is not UTF-8") from None
    if not sys.stdin.isatty():
        raise InputError("there is no terminal to ask for the password on; use --password-stdin")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _print(holders: Sequence[Holder], as_json: bool, if_none: str) -> None:
    import json

    from restroll.times import format_time
    from restroll_cli.terminal import print_table

    rows = [(each.name, each.role.value, format_time(each.created)) for each in holders]
    if as_json:
        print(json.dumps([dict(zip(Holder._fields, row, strict=True)) for row in rows]))
    elif rows:
        print_table("", ["Name", "Role", "Created"], rows)
    else:
        _say(if_none)
