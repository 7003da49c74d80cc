"""The sessions of the configured edge nodes: births, sequence numbers and deaths. No I/O."""

import math

from restroll.config import Config
from restroll.errors import InputError
from restroll.ingest.deliveries import Delivery, Refusal, at_most_some
from restroll.ingest.joining import Joiner, Joiners
from restroll.ingest.sparkplug import wire
from restroll.ingest.sparkplug.edges import Edge, Feed
from restroll.link import Message
from restroll.throttle import Throttle

NAMESPACE = "spBv1.0"
REBIRTH_BURST, REBIRTH_EVERY_S = 2, 5.0  # a birth is large, and goes to every host of the plant
ANSWER_S = 1.0  # for a request to be answered before the next


def is_command(topic: str) -> bool:
    """Whether it goes from a host to a node or a device."""
    return topic.split("/")[:3:2] in ([NAMESPACE, "NCMD"], [NAMESPACE, "DCMD"])


class _Node:
    def __init__(self) -> None:
        self.edges: dict[str, Edge] = {}
        """The mapped devices, and the node itself as ""."""
        self.seq: int | None = None
        self.bd_seq: object = None
        self.last: tuple[str, int] | None = None
        self.asked_at = -math.inf
        self.requests = Throttle(REBIRTH_BURST, REBIRTH_EVERY_S)

    def forget(self) -> None:
        self.seq = self.bd_seq = self.last = None
        for edge in self.edges.values():
            edge.forget()


class Nodes:
    """Messages of nodes and devices that no mapping names leave nothing behind."""

    def __init__(self, config: Config) -> None:
        self._nodes: dict[tuple[str, str], _Node] = {}
        self._joiners = Joiners()
        self._doubted: dict[tuple[str, str], None] = {}
        owned = set(config.owned_presses)
        for press, name, unwinder in config.unwinders():
            if press in owned and unwinder.source and unwinder.source.is_sparkplug:
                live, past = Joiner(config, press, name), Joiner(config, press, name, False)
                for address in dict.fromkeys(channel.origin for channel in live.channels):
                    group, node, device, *_ = [*address.split("/"), ""]
                    edges = self._nodes.setdefault((group, node), _Node()).edges
                    feed = Feed(f"{press}/{name}", live, past, address)
                    edges.setdefault(device, Edge()).add(feed)
        # All of a node's devices, because they share its sequence numbers.
        self.filters = [f"{NAMESPACE}/{group}/+/{node}/#" for group, node in self._nodes]

    @property
    def due(self) -> float:
        """When `tick` next has something, on the monotonic clock."""
        return self._joiners.due

    def reads(self, topic: str) -> bool:
        """Whether the topic is one that a mapped node publishes on."""
        return tuple(topic.split("/")[1:4:2]) in self._nodes and not is_command(topic)

    def start_afresh(self) -> None:
        """On each new connection: whatever was sent meanwhile is lost."""
        for node in self._nodes.values():
            node.forget()
        self._doubted = dict.fromkeys(self._nodes)

    def take(self, message: Message, arrived: float, now: float) -> list[Delivery | Refusal]:
        _, group, kind, name, device, *more = [*message.topic.split("/"), "", "", "", ""]
        node = self._nodes.get((group, name))
        kinds = ("DBIRTH", "DDATA", "DDEATH") if device else ("NBIRTH", "NDATA", "NDEATH")
        # A retained birth may be of a session long gone.
        if node is None or kind not in kinds or any(more) or message.retained:
            return []
        causes: list[str] = []
        try:
            taken = self._take((group, name), kind, device, message, arrived, now, causes)
        except InputError as error:
            node.forget()
            self._doubted[group, name] = None
            return [Refusal("malformed", message.topic, str(error))]
        for edge in node.edges.values():
            for feed in edge.feeds:
                self._joiners.watch(feed.live)
        return at_most_some([*taken, *(Refusal("malformed", message.topic, c) for c in causes)])

    def tick(self, now: float) -> list[Delivery | Refusal]:
        return self._joiners.tick(now)

    def rebirths_due(self, now: float) -> list[str]:
        """The command topics of the nodes to ask for a birth now."""
        topics = []
        for group, name in list(self._doubted):
            node = self._nodes[group, name]
            if now - node.asked_at >= ANSWER_S and node.requests.allows(now):
                node.asked_at = now
                del self._doubted[group, name]
                topics.append(f"{NAMESPACE}/{group}/NCMD/{name}")
        return topics

    def _take(
        self,
        key: tuple[str, str],
        kind: str,
        device: str,
        message: Message,
        arrived: float,
        now: float,
        causes: list[str],
    ) -> list[Delivery | Refusal]:
        node, payload = self._nodes[key], wire.decode(message.payload)
        if kind == "NDEATH":
            # The will of an old connection may come after the birth on a new one.
            if node.bd_seq is not None and _bd_seq(payload) not in (node.bd_seq, None):
                return []
            node.forget()
            self._doubted.pop(key, None)
            return [each for edge in node.edges.values() for each in edge.die(arrived, now)]
        fingerprint = (message.topic, hash(message.payload))
        if kind == "NBIRTH":
            node.forget()
            node.bd_seq = _bd_seq(payload)
            self._doubted.pop(key, None)
        elif node.seq is not None and payload.seq is not None:
            if fingerprint == node.last:
                return []
            if (payload.seq - node.seq) % 256 != 1:
                causes.append(f"seq went from {node.seq} to {payload.seq}, so messages were lost")
                node.forget()
                self._doubted[key] = None
        node.seq, node.last = payload.seq, fingerprint
        edge = node.edges.get(device)
        if edge is None:
            return []
        if kind == "DDEATH":
            return edge.die(arrived, now)
        is_birth = kind.endswith("BIRTH")
        if is_birth:
            causes += edge.learn(payload)
            if device and node.edges.keys() == {device}:
                self._doubted.pop(key, None)
        elif not edge.knows_aliases(payload):
            causes.append("its aliases are unknown until the node's next birth")
            edge.forget()
        if not edge.is_born:  # metrics that bear their names count meanwhile
            self._doubted[key] = None
        return edge.read(payload, is_birth, arrived, now, causes)


def _bd_seq(payload: wire.Payload) -> object:
    return next((metric.raw for metric in payload.metrics if metric.name == "bdSeq"), None)
