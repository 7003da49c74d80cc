"""Keeping a second process out of a folder."""

import sys
from pathlib import Path
from typing import BinaryIO

from restroll.errors import RestrollError


def lock_folder(folder: Path, if_taken: str) -> BinaryIO:
    """Make the folder and hold it until the returned file is closed, or the process dies.

    Raises RestrollError with the text `if_taken`, or OSError if the folder cannot be used.
    """
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / "lock").open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise RestrollError(if_taken) from None
    return file
