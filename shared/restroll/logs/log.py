"""A whole log: its sheets in turn, oldest sample first."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from restroll.errors import InputError, excerpt
from restroll.logs.columns import WANTED
from restroll.logs.options import LogOptions
from restroll.logs.pipe import pipe_entries
from restroll.logs.reversal import oldest_first
from restroll.logs.samples import Entries, Refusal, SampleReader
from restroll.logs.tag_list import with_tags_as_columns
from restroll.tables.files import open_sheets
from restroll.tables.reader import TableReader, choose_sheets
from restroll.tables.text import LEGACY_NOTE, decode

MAX_NOTES = 50

Note = Callable[[str], None]


@dataclass
class Log:
    """Iterate over it once. What stops the reading raises InputError with the log's name."""

    name: str
    note: Note
    is_file: bool
    progress: Callable[[], float]
    """From 0 to 1."""
    _items: Iterator[Entries | Refusal]

    def __iter__(self) -> Iterator[Entries | Refusal]:
        with _named(self.name):
            yield from self._items


class _Sheets:
    def __init__(self, tables: list[TableReader]) -> None:
        self._tables, self._done = tables, 0

    def entries(self, options: LogOptions) -> Iterator[Entries | Refusal]:
        last: Entries | None = None
        for self._done, table in enumerate(self._tables):  # noqa: B020
            items = SampleReader(table, options).entries()
            for item in oldest_first(items, _times_of, _turned, table.note):
                if isinstance(item, Entries):
                    if last and last.sheet != item.sheet:
                        _check_continues(last, item)
                    last = item
                yield item

    def progress(self) -> float:
        return (self._done + self._tables[self._done].sheet.progress()) / len(self._tables)


@contextmanager
def open_log(path: Path, options: LogOptions, on_note: Note) -> Iterator[Log]:
    """`on_note` hears, once each, what was assumed about the file."""
    note = _once(on_note)
    with ExitStack() as stack:
        with _named(str(path)):
            sheets = stack.enter_context(open_sheets(path, options, note))
            tables = choose_sheets(sheets, WANTED, options, note)
            chosen = _Sheets([with_tags_as_columns(table, options) for table in tables])
        yield Log(str(path), note, True, chosen.progress, chosen.entries(options))


def pipe_log(chunks: Iterable[bytes], options: LogOptions, on_note: Note) -> Log:
    """JSON lines. All that one chunk holds comes out before the next chunk is asked for."""
    note = _once(on_note)
    texts = decode(chunks, options.encoding, lambda: note(LEGACY_NOTE.format("--encoding")))
    return Log("-", note, False, lambda: 0.0, pipe_entries(texts, options, note))


@contextmanager
def _named(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _once(on_note: Note) -> Note:
    told: set[str] = set()

    def note(text: str) -> None:
        if text not in told and len(told) < MAX_NOTES:
            told.add(text)
            on_note(text)

    return note


def _check_continues(before: Entries, after: Entries) -> None:
    ended, starts = before.samples[-1].ts, after.samples[0].ts
    if before.labels[-1][:2] == after.labels[0][:2] and not (ended and starts and ended <= starts):
        raise InputError(
            f"sheet {excerpt(after.sheet)} does not go on where {excerpt(before.sheet)} ends; "
            "choose one with --sheet"
        )


def _times_of(item: Entries | Refusal) -> list[float]:
    return [sample.ts or 0.0 for sample in item.samples] if isinstance(item, Entries) else []


def _turned(item: Entries | Refusal) -> Entries | Refusal:
    if isinstance(item, Refusal):
        return item
    return Entries(item.sheet, item.lines[::-1], item.samples[::-1], item.labels[::-1])
