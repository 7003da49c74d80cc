"""The two small languages of a source mapping: paths into JSON, and MQTT topic filters."""

import re
from functools import cache
from typing import NamedTuple

from restroll.errors import InputError, excerpt

_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_STEP = re.compile(
    rf"""(?:^|\.)(?P<key>{_QUOTED}|[^.\[\]"']+)
    |\[(?:(?P<index>-?[0-9]{{1,6}})|\*|(?P<quoted>{_QUOTED})
    |(?P<field>[^=\[\]]+)=\ *(?P<wanted>{_QUOTED}|[^\[\]]+))\]""",
    re.VERBOSE,
)


class Pick(NamedTuple):
    """The step ``[id=7]``: those objects whose `field` has the `wanted` value."""

    field: "Steps"
    wanted: str


Steps = tuple[str | int | Pick, ...]


@cache
def parse_path(path: str) -> Steps:
    """Keys between points, positions from 0 and picks in brackets. Quotes protect a key.

    >>> parse_path("values[id=Arm.Rpm].v")
    ('values', Pick(field=('id',), wanted='Arm.Rpm'), 'v')
    """
    text = re.sub(r"^\$(\.|(?=\[)|$)", "", path)
    steps: list[str | int | Pick] = []
    at = 0
    while at < len(text):
        step = _STEP.match(text, at)
        if step is None:
            raise InputError(
                f"{excerpt(path)} cannot be read from {excerpt(text[at:], 20)} on; "
                "a path looks like fields.rpm, values[id=Arm.Rpm].v or data[0].'Arm.Rpm'"
            )
        if key := step["key"] or step["quoted"]:
            steps.append(_unquoted(key))
        elif step["index"]:
            steps.append(int(step["index"]))
        elif step["field"]:
            steps.append(Pick(parse_path(step["field"].strip()), _unquoted(step["wanted"].strip())))
        at = step.end()
    return tuple(steps)


def split_share(topic_filter: str) -> tuple[str, str]:
    """Part ``$share/group/`` from the filter that topics are matched against."""
    shared = re.match(r"\$share/[^/+#]+/", topic_filter)
    return (shared[0], topic_filter[shared.end() :]) if shared else ("", topic_filter)


def check_filter(topic_filter: str) -> str:
    """Refuse what a broker would close the connection for."""
    plain = split_share(topic_filter)[1]
    if (
        not re.fullmatch(r"(?:(?:\+|[^/+#]*)/)*(?:\+|#|[^/+#]*)", plain)
        or not 0 < len(plain) <= 1000
        or not topic_filter.isprintable()
        or plain.split("/")[0] == "$share"
    ):
        raise InputError(
            f"{excerpt(topic_filter)} is not an MQTT topic: + stands for one whole level, "
            "# for the last ones, and a shared one starts with $share/GROUP/"
        )
    return topic_filter


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch(_QUOTED, text) else text
