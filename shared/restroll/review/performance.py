"""How well the alarm system serves its operators, in one pass over the journal."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass

from restroll.alarms import MONITORS, Action, State
from restroll.history.records import JournalEntry
from restroll.messages import Document
from restroll.times import format_time

WINDOW_S = 600
FLOOD_OVER = 10
CHATTER_COUNT, CHATTER_S = 3, 60
STALE_S = 24 * 3600
STANDING = (State.UNACKNOWLEDGED, State.ACKNOWLEDGED)
UNANSWERED = (State.UNACKNOWLEDGED, State.RETURNED)
_MOST_STEPS = 1008  # a week at full detail
_MOST_FLOODS = 100

_Key = tuple[str, str, str]


def alarm_performance(entries: Iterable[JournalEntry], start: float, end: float) -> Document:
    """The figures for a period on the monitor's clock, from entries in order of `recorded`.

    Entries from before `start` are not counted, but tell since when an alarm has stood.
    """
    rate, chatter, stale, answers = _Rate(start, end), _Chatter(), _Stale(start), _Answers()
    counts: Counter[_Key] = Counter()
    for entry in entries:
        if entry.state is None or entry.recorded > end:
            continue
        key, in_period = (entry.press, entry.unwinder, entry.kind), entry.recorded >= start
        stale.add(key, entry)
        answers.add(key, entry, in_period)
        if in_period and entry.action == Action.RAISED:
            chatter.add(key, entry.recorded)
        if in_period and entry.state == State.UNACKNOWLEDGED and entry.action != Action.UPDATED:
            counts[key] += 1
            rate.add(entry.recorded)
    total = counts.total()
    return {
        "from": format_time(start),
        "to": format_time(end),
        "announced": total,
        "rate": rate.document(total),
        "floods": rate.floods(),
        "chattering": [
            _named(key) | {"most_in_a_minute": most} for key, most in chatter.most.most_common()
        ],
        "stale": stale.documents(end),
        "top_ten": [
            _named(key) | {"count": count, "share": round(count / total, 4)}
            for key, count in counts.most_common(10)
        ],
        "time_to_acknowledge": answers.document(),
    }


def _named(key: _Key) -> Document:
    press, unwinder, kind = key
    if press == MONITORS:
        return {"id": ":".join(key), "press": None, "unwinder": None, "kind": kind}
    return {"id": ":".join(key), "press": press, "unwinder": unwinder, "kind": kind}


@dataclass
class _Flood:
    started: float
    ended: float
    alarms: int


class _Rate:
    """The peak and the floods use a sliding window, so that no boundary can split a burst."""

    def __init__(self, start: float, end: float) -> None:
        self._seconds = end - start
        self._first = int(start // WINDOW_S)
        windows = max(math.ceil(end / WINDOW_S) - self._first, 1)
        self._per_step = math.ceil(windows / _MOST_STEPS)
        self._steps = [0] * math.ceil(windows / self._per_step)
        self._last = self._first + windows - 1
        self._window, self._in_window = -1, 0
        self._recent: deque[float] = deque()
        self._peak = 0
        self._floods: deque[_Flood] = deque(maxlen=_MOST_FLOODS)
        self._flood_count, self._flooded_s = 0, 0.0

    def add(self, time: float) -> None:
        window = min(int(time // WINDOW_S), self._last)
        self._in_window = self._in_window + 1 if window == self._window else 1
        self._window, step = window, (window - self._first) // self._per_step
        self._steps[step] = max(self._steps[step], self._in_window)
        recent = self._recent
        recent.append(time)
        while recent[0] <= time - WINDOW_S:
            recent.popleft()
        self._peak = max(self._peak, len(recent))
        if len(recent) <= FLOOD_OVER:
            return
        if not self._floods or recent[0] > self._floods[-1].ended:
            self._floods.append(_Flood(recent[0], recent[0], len(recent)))
            self._flood_count += 1
        else:
            # At most FLOOD_OVER alarms can have come while the window was not full.
            flood = self._floods[-1]
            newest = (recent[-back] for back in range(2, FLOOD_OVER + 2))
            flood.alarms += 1 + sum(each > flood.ended for each in newest)
        self._flooded_s += time - self._floods[-1].ended
        self._floods[-1].ended = time

    def document(self, total: int) -> Document:
        seconds, first, per_step = self._seconds, self._first, self._per_step
        return {
            "mean_per_10_min": round(total * WINDOW_S / seconds, 4) if seconds else None,
            "peak_per_10_min": self._peak,
            "step_s": per_step * WINDOW_S,
            "series": [
                {"ts": format_time((first + step * per_step) * WINDOW_S), "per_10_min": count}
                for step, count in enumerate(self._steps)
            ],
        }

    def floods(self) -> Document:
        return {
            "count": self._flood_count,
            "share_of_time": round(self._flooded_s / self._seconds, 4) if self._seconds else None,
            "latest": [
                {
                    "started": format_time(flood.started),
                    "ended": format_time(flood.ended),
                    "alarms": flood.alarms,
                }
                for flood in self._floods
            ],
        }


class _Chatter:
    def __init__(self) -> None:
        self.most: Counter[_Key] = Counter()
        self._recent: defaultdict[_Key, deque[float]] = defaultdict(deque)

    def add(self, key: _Key, time: float) -> None:
        recent = self._recent[key]
        recent.append(time)
        while recent[0] < time - CHATTER_S:
            recent.popleft()
        if len(recent) >= CHATTER_COUNT:
            self.most[key] = max(self.most[key], len(recent))


class _Stale:
    def __init__(self, start: float) -> None:
        self._start = start
        self._since: dict[_Key, float] = {}
        self._ended: dict[_Key, tuple[float, float, bool]] = {}

    def add(self, key: _Key, entry: JournalEntry) -> None:
        if entry.state in STANDING:
            self._since.setdefault(key, entry.recorded)
        elif (since := self._since.pop(key, None)) is not None and entry.recorded >= self._start:
            stood = (entry.recorded - since, since, False)
            self._ended[key] = max(stood, self._ended.get(key, stood))

    def documents(self, end: float) -> list[Document]:
        standing = {key: (end - since, since, True) for key, since in self._since.items()}
        stale = {
            key: stood
            for key, stood in (*self._ended.items(), *standing.items())
            if stood[0] >= STALE_S
        }
        return [
            _named(key) | {"since": format_time(since), "duration_s": round(s), "standing": stands}
            for key, (s, since, stands) in sorted(stale.items(), key=lambda item: -item[1][0])
        ]


class _Answers:
    """From the first announcement that nobody had answered to the acknowledgement."""

    def __init__(self) -> None:
        self._since: dict[_Key, float] = {}
        self._waits: Counter[float] = Counter()  # to three digits, which bounds its size
        self._sum = self._longest = 0.0

    def add(self, key: _Key, entry: JournalEntry, in_period: bool) -> None:
        if entry.state in UNANSWERED:
            self._since.setdefault(key, entry.recorded)
            return
        since = self._since.pop(key, None)
        if since is not None and in_period and entry.action == Action.ACKNOWLEDGED:
            wait = max(entry.recorded - since, 0.0)
            self._waits[float(f"{round(wait, 1):.3g}")] += 1
            self._sum, self._longest = self._sum + wait, max(self._longest, wait)

    def document(self) -> Document:
        count = self._waits.total()
        middle = self._nth((count - 1) // 2) + self._nth(count // 2)
        return {
            "count": count,
            "mean_s": round(self._sum / count, 1) if count else None,
            "median_s": round(middle / 2, 1) if count else None,
            "longest_s": round(self._longest, 1) if count else None,
            "waiting": len(self._since),
        }

    def _nth(self, position: int) -> float:
        for wait, count in sorted(self._waits.items()):
            if (position := position - count) < 0:
                return wait
        return 0.0
