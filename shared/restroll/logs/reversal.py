"""Historians often list the newest first; as they stand, all samples would count as late."""

import pickle
import zlib
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise
from tempfile import SpooledTemporaryFile
from typing import TypeVar

from restroll.tables.files import SPOOL_BYTES

_STEPS_BACK = 3  # with none forward, before a log is taken to run from newest to oldest
_ENOUGH = 100

Piece = TypeVar("Piece")


def oldest_first(
    pieces: Iterator[Piece],
    times_of: Callable[[Piece], Sequence[float]],
    turned: Callable[[Piece], Piece],
    note: Callable[[str], None],
) -> Iterator[Piece]:
    """The pieces as they come, or else each one `turned` and the last one first."""
    head: list[Piece] = []
    times: list[float] = []
    for piece in pieces:
        head.append(piece)
        times += times_of(piece)
        if len(times) >= _ENOUGH or len(head) >= _ENOUGH:
            break
    steps = [later - earlier for earlier, later in pairwise(times[:_ENOUGH]) if later != earlier]
    if len(steps) < _STEPS_BACK or max(steps) > 0:
        yield from chain(head, pieces)
        return
    note("runs from newest to oldest, and was replayed from its end")
    with SpooledTemporaryFile(SPOOL_BYTES) as spool:
        sizes = [
            spool.write(zlib.compress(pickle.dumps(turned(piece)), 1))
            for piece in chain(head, pieces)
        ]
        end = spool.tell()
        for size in reversed(sizes):
            spool.seek(end := end - size)
            yield pickle.loads(zlib.decompress(spool.read(size)))
