"""Messages and what they decode to, in words for a person who is connecting a press."""

import math

from restroll.errors import InputError
from restroll.ingest.deliveries import Delivery, Refusal
from restroll.ingest.sparkplug import wire
from restroll.ingest.sparkplug.nodes import NAMESPACE
from restroll.link import Message
from restroll.messages import Sample
from restroll.times import format_time

LONGEST_TEXT = 1000
MOST_SAMPLES, MOST_METRICS = 10, 100


def printable(text: str) -> str:
    """With escapes for whatever a terminal would obey or hide."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def describe_payload(message: Message) -> list[str]:
    """The text as it was sent, or the metrics of a Sparkplug message."""
    payload, levels = message.payload, message.topic.split("/")
    if levels[0] == NAMESPACE and levels[1:2] != ["STATE"]:
        try:
            return _sparkplug(wire.decode(payload))
        except InputError:
            pass
    text = payload[:LONGEST_TEXT].decode(errors="backslashreplace")
    return [f"| {text}{'…' * (len(payload) > LONGEST_TEXT)}"]


def describe(taken: Delivery | Refusal) -> list[str]:
    if isinstance(taken, Refusal):
        return [f"refused: {taken.cause}"]
    name = f"{taken.press}/{taken.unwinder}"
    lines = [f"{name}: roll {taken.roll.model_dump_json(exclude_none=True)}"] if taken.roll else []
    name += "" if taken.is_current else " (not current)"
    lines += [f"{name}: {_sample(sample)}" for sample in taken.samples[:MOST_SAMPLES]]
    if len(taken.samples) > MOST_SAMPLES:
        lines.append(f"{name}: and {len(taken.samples) - MOST_SAMPLES:,} more")
    return lines


def _sample(sample: Sample) -> str:
    values = {
        "diameter_mm": sample.diameter_mm,
        "rpm": sample.rpm,
        "vibration_mm": sample.vibration_mm,
    }
    if sample.once_per_turn_mm is not None:
        values["once_per_turn_mm"] = sample.once_per_turn_mm
        values["twice_per_turn_mm"] = sample.twice_per_turn_mm
    if sample.web_speed_m_s is not None:
        values["web_speed_m_s"] = sample.web_speed_m_s
    words = [f"{key}={'unknown' if v is None else f'{v:.6g}'}" for key, v in values.items()]
    words.append(f"ts={'arrival' if sample.ts is None else format_time(sample.ts)}")
    if sample.diameter_mm and sample.rpm:
        # Held against the press's own display, it shows a wrong unit at a glance.
        speed = math.pi * sample.diameter_mm / 1e3 * abs(sample.rpm)
        words.append(f"(web {speed / 60:.4g} m/s, {speed:.4g} m/min)")
    return " ".join(words)


def _sparkplug(payload: wire.Payload) -> list[str]:
    lines = [f"| seq {'none' if payload.seq is None else payload.seq}"]
    lines += [f"| {_metric(metric)}" for metric in payload.metrics[:MOST_METRICS]]
    if len(payload.metrics) > MOST_METRICS:
        lines.append(f"| and {len(payload.metrics) - MOST_METRICS:,} more metrics")
    return lines


def _metric(metric: wire.Metric) -> str:
    try:
        value = metric.value(metric.datatype)
    except InputError:  # its type is known only from the birth
        value = metric.raw
    if isinstance(value, tuple | bytes):
        value = f"{len(value):,} {'numbers' if isinstance(value, tuple) else 'bytes'}"
    words = (
        metric.name,
        metric.alias is not None and f"[alias {metric.alias}]",
        f"= {'null' if value is None else str(value)[:80]}",
        metric.quality is not None and f"(quality {str(metric.quality)[:80]})",
        metric.is_historical and "(historical)",
    )
    return " ".join(word for word in words if word)
