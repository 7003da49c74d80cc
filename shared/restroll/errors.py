"""Errors that are the user's to mend. Their text is one line and names cause and place."""


class RestrollError(Exception):
    """Something a user can put right; the command prints it without a traceback."""


class InputError(RestrollError, ValueError):
    """A file, message or argument that cannot be used."""


def excerpt(value: object, length: int = 60) -> str:
    """Quote somebody's value for a message: escaped, on one line and short."""
    text = repr(value[: length + 1] if isinstance(value, str | bytes) else value)
    return text if len(text) <= length else text[: length - 1] + "…"
