"""Mistakes in mappings and limit outputs that show only against the rest of the plant."""

from collections.abc import Iterator, Mapping

from restroll.config.plant import PressTable
from restroll.config.services import MqttTable
from restroll.documents import KeyPath, KeyProblem


def check_topics(presses: Mapping[str, PressTable], mqtt: MqttTable) -> None:
    """Raises KeyProblem for a topic that cannot work."""
    read = list(_topics_read(presses))
    taken = {topic: "is read by a source mapping" for _, topic in read}
    written: list[tuple[KeyPath, str]] = []
    for name, press in presses.items():
        if press.limit_output is None:
            continue
        place: KeyPath = ("presses", name, "limit_output", "topic")
        topic = press.limit_output.topic
        if topic in taken:
            raise KeyProblem(place, taken[topic])
        if topic.startswith(mqtt.prefix + "/") and is_standard(topic[len(mqtt.prefix) + 1 :]):
            raise KeyProblem(place, "is one of restroll's own topics")
        taken[topic] = f"carries the limit of {name} already"
        written.append((place, topic))
    for place, topic in [] if mqtt.url else read + written:
        if " " in topic:
            raise KeyProblem(place, "the embedded broker refuses spaces in topics")
        if topic.startswith("$share/"):
            raise KeyProblem(place, "the embedded broker has no shared subscriptions")


def is_output(below_prefix: str) -> bool:
    """Whether restroll itself publishes on this topic."""
    levels = below_prefix.split("/")
    return (
        levels[0] == "monitors"
        or levels[1:] == ["speed-limit"]
        or levels[2:3] in (["state"], ["alarms"])
    )


def is_standard(below_prefix: str) -> bool:
    return is_output(below_prefix) or below_prefix.split("/")[2:] in (["telemetry"], ["roll"])


def _topics_read(presses: Mapping[str, PressTable]) -> Iterator[tuple[KeyPath, str]]:
    for press_name, press in presses.items():
        for name, unwinder in press.unwinders.items():
            if source := unwinder.source:
                place = ("presses", press_name, "unwinders", name, "source")
                edges = [each.sparkplug for each in source.readings().values() if each.sparkplug]
                # A device's name is never subscribed to by itself, but is part of its topics.
                yield from ((place, topic) for topic in source.topics() + edges)
