"""What the host knows of an edge node or one of its devices, and whom that feeds."""

from restroll.errors import InputError, excerpt
from restroll.ingest.channels import Channel, Report
from restroll.ingest.deliveries import Delivery, Refusal
from restroll.ingest.joining import Joiner
from restroll.ingest.sparkplug.wire import Metric, Payload
from restroll.times import LATEST, from_epoch


class Feed:
    """One unwinder's channels on one node or device."""

    def __init__(self, name: str, live: Joiner, past: Joiner, address: str) -> None:
        self.name, self.live, self.past = name, live, past
        self.channels = [channel for channel in live.channels if channel.origin == address]


class Edge:
    """Keeps names and types only of the metrics that are mapped."""

    def __init__(self) -> None:
        self.feeds: list[Feed] = []
        self.is_born = False
        self._aliases: dict[int, str | None] = {}
        self._types: dict[str, int | None] = {}
        self._wanted: dict[str, list[tuple[Feed, Channel]]] = {}

    def add(self, feed: Feed) -> None:
        self.feeds.append(feed)
        for channel in feed.channels:
            self._wanted.setdefault(channel.table.metric or "", []).append((feed, channel))

    def forget(self) -> None:
        """A message was missed, so any value and any alias may have changed."""
        self.is_born, self._aliases, self._types = False, {}, {}
        for feed in self.feeds:
            feed.live.forget(feed.channels)

    def die(self, arrived: float, now: float) -> list[Delivery | Refusal]:
        """Say at once that the readings are unknown, or an arm last seen idle would stay so."""
        self.forget()
        return [
            each
            for feed in self.feeds
            for each in feed.live.add([Report(c, None, None) for c in feed.channels], arrived, now)
        ]

    def learn(self, birth: Payload) -> list[str]:
        """Take a birth's aliases and types. Gives a cause for each mapped metric that it lacks."""
        self.forget()
        self.is_born = True
        owners = {
            name[:at] for name in self._wanted for at, letter in enumerate(name) if letter == "/"
        }
        for metric in birth.metrics:
            is_wanted = metric.name in self._wanted
            if metric.alias is not None and not metric.is_member:
                # Two metrics with one alias, as some nodes give all of theirs, can go only by name.
                is_known = (
                    is_wanted or metric.name in owners
                ) and metric.alias not in self._aliases
                self._aliases[metric.alias] = metric.name if is_known else None
            if is_wanted and metric.name:
                self._types[metric.name] = metric.datatype
        return [
            f"{feed.name}: {channel.name}: the birth has no metric {excerpt(name)}"
            for name, users in self._wanted.items()
            if name not in self._types
            for feed, channel in users
        ]

    def knows_aliases(self, payload: Payload) -> bool:
        return all(metric.name or metric.alias in self._aliases for metric in payload.metrics)

    def read(
        self, payload: Payload, is_birth: bool, arrived: float, now: float, causes: list[str]
    ) -> list[Delivery | Refusal]:
        reports: dict[Joiner, list[Report]] = {}
        for metric in payload.metrics:
            name = self._name(metric)
            # A birth's values are all true now, however long ago each one last changed.
            is_own_time = metric.is_historical or not is_birth
            ts = from_epoch((is_own_time and metric.timestamp_ms) or payload.timestamp_ms)
            for feed, channel in self._wanted.get(name, ()):
                report = Report(channel, None, ts if 0 < ts < LATEST else None)
                try:
                    if channel.is_good(metric.quality):
                        datatype = self._types.get(name) or metric.datatype
                        report.value = channel.read(metric.value(datatype))
                except InputError as error:
                    causes.append(f"{feed.name}: {channel.name}: {error}")
                joiner = feed.past if metric.is_historical else feed.live
                reports.setdefault(joiner, []).append(report)
        return [each for joiner, own in reports.items() for each in joiner.add(own, arrived, now)]

    def _name(self, metric: Metric) -> str:
        name = metric.name or ""
        if metric.alias is not None and (not name or (metric.is_member and name[0] == "/")):
            return (self._aliases.get(metric.alias) or "") + name
        return name
