"""What differs between two configurations, in words that are fit for the journal."""

from collections.abc import Iterator
from typing import Any

from restroll.config.file import Config

_SECRET_TABLES = ("mqtt", "database", "notifications")


def keep_connections(running: Config, new: Config) -> Config:
    """The new configuration, but for what only a restart can change."""
    monitor = running.monitor.model_copy(update={"presses": new.monitor.presses})
    kept = {name: getattr(running, name) for name in ("data_dir", "mqtt", "database", "http")}
    return new.model_copy(update={**kept, "monitor": monitor})


def differences(old: Config, new: Config) -> list[str]:
    """Each as ``key: old → new``; where a secret may stand, the key alone."""
    before, after = (dict(_leaves("", each.model_dump(exclude_none=True))) for each in (old, new))
    return [
        f"{key}: changed"
        if key.startswith(_SECRET_TABLES)
        else f"{key}: {before.get(key, 'unset')} → {after.get(key, 'unset')}"
        for key in before | after
        if before.get(key) != after.get(key)
    ]


def _leaves(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(f"{path}.{key}" if path else key, item)
    else:
        yield path, value
