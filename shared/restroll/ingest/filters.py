"""Subscriptions that never overlap: a broker may send a message once for each that it matches."""

from collections.abc import Iterable

from restroll.config.source_paths import split_share

MOST_FILTERS = 200  # NATS allows a client 255 subscriptions at QoS 1, and counts a # as two


def matches(topic_filter: str, topic: str) -> bool:
    """Messages of a shared subscription come on their own topic, without ``$share/group/``."""
    wanted, levels = split_share(topic_filter)[1].split("/"), topic.split("/")
    if topic.startswith("$") and wanted[0] in ("+", "#"):
        return False
    if wanted[-1] == "#":
        wanted = wanted[:-1]
        levels = levels[: len(wanted)]
    return len(wanted) == len(levels) and all(
        level in ("+", other) for level, other in zip(wanted, levels, strict=True)
    )


def disjoint(filters: Iterable[str]) -> list[str]:
    """As narrow as can be, in the given order: two that overlap become one that covers both."""
    kept = _merged(filters)
    depth = max((each.count("/") for each in kept), default=0)
    while sum(1 + each.endswith("#") for each in kept) > MOST_FILTERS and depth > 0:
        kept = _merged(_cut(each, depth) for each in kept)
        depth -= 1
    return kept


def _merged(filters: Iterable[str]) -> list[str]:
    kept: list[str] = []
    wide: set[str] = set()
    for new in dict.fromkeys(filters):
        place = len(kept)
        while True:
            is_wide = "+" in new or "#" in new or new.startswith("$share/")
            others = kept if is_wide else sorted(wide)  # two plain topics cannot overlap
            old = next((other for other in others if _union(other, new)), None)
            if old is None:
                break
            place, new = min(place, kept.index(old)), _union(old, new) or new
            kept.remove(old)
            wide.discard(old)
        kept.insert(place, new)
        if is_wide:
            wide.add(new)
    return kept


def _union(one: str, other: str) -> str | None:
    """The narrowest filter that covers both, if they overlap."""
    (share, one), (other_share, other) = split_share(one), split_share(other)
    share = share if share == other_share else ""
    first, second = one.split("/"), other.split("/")
    if {first[0], second[0]} & {"+", "#"} and "$" in (one[0], other[0]):
        return None
    levels: list[str] = []
    for index in range(max(len(first), len(second))):
        pair = {*first[index : index + 1], *second[index : index + 1]}
        if "#" in pair:
            return share + "/".join([*levels, "#"])
        if index >= min(len(first), len(second)) or len(pair - {"+"}) > 1:
            return None
        levels.append("+" if "+" in pair else first[index])
    return share + "/".join(levels)


def _cut(topic_filter: str, depth: int) -> str:
    share, plain = split_share(topic_filter)
    levels = plain.split("/")
    return share + "/".join([*levels[:depth], "#"]) if len(levels) > depth else topic_filter
