"""Tag ids that a metadata topic hands out, and may change."""

from collections.abc import Iterable

from restroll.config.source_paths import Pick, Steps, parse_path
from restroll.config.sources import MetadataTable
from restroll.errors import InputError, excerpt
from restroll.ingest.channels import as_text
from restroll.ingest.search import Payload, at, each_object


class TagIds:
    """Keeps only the names that paths ask for, however many tags a gateway has."""

    def __init__(self, table: MetadataTable, paths: Iterable[Steps]) -> None:
        self._table = table
        self._wanted = {
            step.wanted
            for steps in paths
            for step in steps
            if isinstance(step, Pick) and step.wanted.startswith("@")
        }
        self._ids: dict[str, str] = {}
        self._version = ""
        self._problem: str | None = f"no metadata has come on {table.topic} yet"

    def learn(self, payload: Payload) -> bool:
        """Whether the ids changed. After metadata that cannot be used, no id is trusted."""
        before, self._ids = self._ids, {}
        try:
            self._ids, self._problem = self._read(payload), None
        except InputError as error:
            self._problem = f"the metadata on {self._table.topic} cannot be used: {error}"
        return self._ids != before

    def for_data(self, payload: Payload) -> dict[str, str]:
        """The ids by ``@name``. Raises InputError if they may not be this message's."""
        if self._problem:
            raise InputError(self._problem)
        version = _version(payload, self._table.data_version)
        if version and self._version and version != self._version:
            raise InputError(
                f"its ids belong to metadata version {excerpt(version)}, "
                f"but the last on {self._table.topic} is {excerpt(self._version)}"
            )
        return self._ids

    def _read(self, payload: Payload) -> dict[str, str]:
        table = self._table
        ids: dict[str, str] = {}
        for tag, *_ in each_object(payload.follow([(payload.json,)], parse_path(table.path))):
            name = "@" + as_text(at(tag, parse_path(table.name)))
            tag_id = as_text(at(tag, parse_path(table.id))) if name in self._wanted else ""
            if tag_id and ids.setdefault(name, tag_id) != tag_id:
                raise InputError(f"it has two tags {excerpt(name[1:])}; narrow metadata.path")
        if not ids:
            raise InputError(f"it lists none of the mapped tags at {table.path}")
        self._version = _version(payload, table.version)
        return ids


def _version(payload: Payload, path: str | None) -> str:
    return as_text(at(payload.json, parse_path(path))) if path else ""
