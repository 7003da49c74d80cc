"""One unwinder's source mapping at work: the one mechanism behind every JSON gateway."""

from restroll.config import Config
from restroll.config.source_paths import Pick, parse_path
from restroll.errors import InputError, excerpt
from restroll.ingest.channels import Channel, Report, as_text
from restroll.ingest.deliveries import Delivery, Refusal
from restroll.ingest.joining import Joiner
from restroll.ingest.payloads import check_batch
from restroll.ingest.search import ABSENT, Payload, Trail, each_object
from restroll.ingest.tag_ids import TagIds
from restroll.link import Message

UNSEEN_S = 5.0  # of messages without a mapped reading, before its path is suspected
REMIND_S = 60.0


class _Finder:
    """Finds one reading in a message."""

    def __init__(self, channel: Channel) -> None:
        self.channel, table = channel, channel.table
        self.steps = parse_path(table.path or "")
        self.has_found = False
        self._records = parse_path(table.records or "")
        self._where = tuple(Pick(parse_path(k), as_text(v)) for k, v in table.where.items())
        self._times = [parse_path(path) for path in table.time]
        self._qualities = [parse_path(path) for path in table.quality]
        self._values = [parse_path(path) for path in table.value]
        rate = getattr(table, "sample_rate_path", None)
        self._rates = [parse_path(rate)] if rate else []
        self._is_bare = not (self.steps or self._values or self._records or channel.is_waveform)

    def find(
        self, payload: Payload, ids: dict[str, str] | None, arrived: float, causes: list[str]
    ) -> list[Report]:
        reports = []
        for trail in self._trails(payload, ids):
            trail = self._unwrapped(trail, payload)
            quality = payload.nearest(trail, self._qualities)
            is_good = self.channel.is_good(quality)
            if trail[0] is ABSENT and is_good:  # not in this message; a bad tag may lack its value
                continue
            self.has_found = True
            report = Report(self.channel, None, None)
            try:
                report.ts = self.channel.dialect.time(payload.nearest(trail, self._times), arrived)
                if is_good:
                    report.value = self.channel.read(trail[0], payload.nearest(trail, self._rates))
                elif not self.channel.table.good and as_text(quality).isdigit():
                    raise InputError(f"quality {excerpt(quality)} is bad unless `good` lists it")
            except InputError as error:
                causes.append(f"{self.channel.name}: {error}")
            reports.append(report)
        return reports

    def _trails(self, payload: Payload, ids: dict[str, str] | None) -> list[Trail]:
        if self._is_bare:
            return [(payload.text,)]
        trails: list[Trail] = [(payload.json,)]
        if self._records:
            # Gateways wrap records in a list only when they batch.
            batches = payload.follow(trails, self._records)
            trails = [batch for batch in batches if batch[0] is not ABSENT] or trails
        for records, *_ in trails:
            if isinstance(records, list) and not self.channel.is_waveform:
                check_batch(len(records))
        trails = payload.follow(trails, self._where)
        if not self.steps and not self.channel.is_waveform:
            trails = each_object(trails)
        trails = payload.follow(trails, self.steps, ids)
        check_batch(len(trails))
        return trails

    def _unwrapped(self, trail: Trail, payload: Payload) -> Trail:
        while isinstance(trail[0], dict):
            inner = (t for steps in self._values for t in payload.follow([trail], steps) if steps)
            found = next((each for each in inner if each[0] is not ABSENT), None)
            if found is None:
                break
            trail = found
        return trail


class Mapping:
    def __init__(self, config: Config, press: str, unwinder: str) -> None:
        source = config.presses[press].unwinders[unwinder].source
        assert source is not None
        self.name = f"{press}/{unwinder}"
        self.topics = source.topics()
        self.joiner = Joiner(config, press, unwinder)
        # Retained values have a joiner of their own, so that none gets into a live sample.
        self._retained = Joiner(config, press, unwinder, is_current=False)
        self._finders = [_Finder(channel) for channel in self.joiner.channels]
        self._metadata_topic = source.metadata and source.metadata.topic
        paths = [finder.steps for finder in self._finders]
        self._ids = TagIds(source.metadata, paths) if source.metadata else None
        self._remind_at: float | None = None

    def take(
        self, filters: list[str], message: Message, payload: Payload, arrived: float, now: float
    ) -> list[Delivery | Refusal]:
        """Take a message on a topic that these of the mapping's `filters` match."""
        topic, retained = message.topic, message.retained
        if self._ids and self._metadata_topic in filters:
            if self._ids.learn(payload):
                self.joiner.forget(self.joiner.channels)
            return []
        finders = [finder for finder in self._finders if finder.channel.origin in filters]
        causes: list[str] = []
        try:
            ids = self._ids.for_data(payload) if self._ids else None
            reports = [each for f in finders for each in f.find(payload, ids, arrived, causes)]
        except InputError as error:
            return [Refusal("malformed", topic, str(error))]
        taken = (self._retained if retained else self.joiner).add(reports, arrived, now)
        if not retained:
            causes += self._reminders(now)
        for cause in dict.fromkeys(causes):
            taken.append(Refusal("malformed", topic, f"{self.name}: {cause}"))
        return taken

    def _reminders(self, now: float) -> list[str]:
        """A message without a reading is normal, so a wrong path shows only over time."""
        if self._remind_at is None:
            self._remind_at = now + UNSEEN_S
        if now < self._remind_at:
            return []
        self._remind_at = now + REMIND_S
        return self.unseen()

    def unseen(self) -> list[str]:
        """A sentence for each reading that no message has held so far."""
        return [
            f"{channel.name}: nothing has come on {channel.origin}"
            + (f" at {channel.table.path}" if channel.table.path else "")
            for channel in (finder.channel for finder in self._finders if not finder.has_found)
        ]
