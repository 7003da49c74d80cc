"""Each measure against its target, as rows of the table. Contestants take turns within a run."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median
from typing import NamedTuple

from tests.benchmarks.service import live, offline

DAY = 864_000


class Row(NamedTuple):
    measure: str
    restroll: str
    beside: str
    target: str
    is_met: bool | None = None


@dataclass(frozen=True)
class Plan:
    folder: Path
    runs: int
    steady_s: int
    soak_s: int
    scale: float
    """Of every amount of data."""

    def amount(self, samples, step=50_000):
        return max(round(samples * self.scale / step), 1) * step

    def medians(self, **measures):
        """For each name, the median of each field over the runs."""
        results = [[measure() for measure in measures.values()] for _ in range(self.runs)]
        return [
            type(runs[0])(*(_median(field) for field in zip(*runs, strict=True)))
            for runs in zip(*results, strict=True)
        ]


def _median(values):
    return median(values) if isinstance(values[0], float) else values[-1]


def throughput(plan):
    singles, arrays = plan.amount(200_000), plan.amount(600_000)
    bare, peer, ours = plan.medians(
        bare=lambda: live.flood("parse", singles),
        peer=lambda: live.flood("node-red", singles),
        ours=lambda: live.flood("restroll", singles),
    )
    rate, ceiling = ours.samples_a_second, bare.samples_a_second
    yield Row(
        "Samples assessed and stored a second, one a message",
        f"{rate:,.0f}",
        f"{rate / ceiling:.2f} × bare ({ceiling:,.0f}); "
        f"{rate / peer.samples_a_second:.2f} × Node-RED ({peer.samples_a_second:,.0f})",
        "0.5 × bare",
        rate >= 0.5 * ceiling,
    )
    (many,) = plan.medians(many=lambda: live.flood("restroll", singles, unwinders=1000))
    growth = many.cpu_us / ours.cpu_us
    measure, beside = "CPU a sample in that flood, 1,000 unwinders", f"{ours.cpu_us:.0f} µs"
    beside = f"{growth:.2f} × that at 100 ({beside})"
    yield Row(measure, f"{many.cpu_us:.0f} µs", beside, "1.3 ×", growth <= 1.3)
    peer, ours = plan.medians(
        peer=lambda: live.flood("node-red", arrays, 50),
        ours=lambda: live.flood("restroll", arrays, 50),
    )
    rate = ours.samples_a_second
    ratio = rate / ceiling
    measure, of_peer = "Samples a second, arrays of 50", rate / peer.samples_a_second
    yield Row(measure, f"{rate:,.0f}", f"{ratio:.2f} × bare", "2.5 × bare", ratio >= 2.5)
    beside = f"{of_peer:.2f} × Node-RED ({peer.samples_a_second:,.0f})"
    yield Row("The same, beside the peer", f"{rate:,.0f}", beside, "Ahead", of_peer > 1)
    size, beside = ours.bytes_a_sample, f"Node-RED {peer.bytes_a_sample:.0f}"
    yield Row("Bytes a sample in SQLite", f"{size:.0f}", beside, "80", size <= 80)


def latency(plan):
    seconds, month = plan.steady_s, _month(plan, 10_000_000)
    echo, peer, ours, busy = plan.medians(
        echo=lambda: live.steady("echo", seconds),
        peer=lambda: live.steady("node-red", seconds),
        ours=lambda: live.steady("restroll", seconds),
        busy=lambda: live.steady("restroll", seconds, busy_with=month),
    )
    for measure, result, most in (
        ("Sample to alarm, p99", ours, 3),
        ("The same during an export with 20 live pages", busy, 10),
    ):
        ratio = result.p99_ms / echo.p99_ms
        beside = f"{ratio:.1f} × echo ({echo.p99_ms:.2f} ms)"
        beside += f"; Node-RED {peer.p99_ms:.2f} ms" if result is ours else ""
        figure = f"{result.p99_ms:.2f} ms (median {result.p50_ms:.2f})"
        yield Row(measure, figure, beside, f"{most} × echo", ratio <= most)


def memory(plan):
    peer = live.steady("node-red", plan.soak_s // 5).resident_mb
    ours = live.steady("restroll", plan.soak_s).resident_mb
    beside = f"{max(ours) / max(peer):.2f} × Node-RED ({max(peer):.0f} MB)"
    measure = "Greatest resident memory, all processes"
    yield Row(measure, f"{max(ours):.0f} MB", beside, "Under the peer's", max(ours) < max(peer))
    growth, measure = (
        ours[-1] - ours[len(ours) // 2],
        f"Its growth in the last {plan.soak_s // 2} s",
    )
    beside = f"{ours[0]:.0f} MB at the start"
    yield Row(measure, f"{growth:+.1f} MB", beside, "Flat (2 %)", growth < 0.02 * ours[-1])


def sizing(plan):
    for unwinders in (100, 300, 500, 1000):
        result = live.steady("restroll", plan.steady_s, unwinders)
        cores = f"{result.cpu_us * unwinders / 1e5:.2f} cores, {max(result.resident_mb):.0f} MB"
        cores = cores if result.p99_ms < 2000 else f"Falls behind; {cores.partition(', ')[2]}"
        beside = f"{result.cpu_us:.0f} µs a sample; alarm p99 {result.p99_ms:,.0f} ms"
        yield Row(f"{unwinders:,} unwinders at 10 Hz", cores, beside, "")


def chart(plan):
    few, many = (offline.chart_ms(_month(plan, n), plan.amount(n)) for n in (10**6, 10**7))
    beside = f"{many / few:.2f} × that from {plan.amount(10**6):,} ({few:.0f} ms)"
    measure = f"A month's chart from {plan.amount(10**7):,} samples"
    yield Row(measure, f"{many:.0f} ms", beside, "2 ×; 200 ms", many <= min(2 * few, 200))


def replay(plan):
    day = plan.amount(DAY, 1)
    for kind, suffix in (("JSON lines", "jsonl"), ("CSV", "csv")):
        offline.write_log(log := plan.folder / f"day.{suffix}", day)
        rate = day / median(offline.replay(log)[0] for _ in range(plan.runs))
        measure = f"Replay of a day as {kind}, samples a second"
        yield Row(measure, f"{rate:,.0f}", "", "50,000", rate >= 50_000)


def replay_memory(plan):
    peaks = []
    for days in (1, 10):
        offline.write_log(log := plan.folder / "days.csv", plan.amount(days * DAY, 1))
        peaks.append(offline.replay(log)[1])
    log.unlink()
    one, ten = peaks
    measure, beside = "Memory of a replay of ten days", f"{ten / one:.2f} × one's ({one:.0f} MB)"
    yield Row(measure, f"{ten:.0f} MB", beside, "Constant (5 %)", ten < 1.05 * one)


def start(plan):
    seconds = median(offline.run("--help")[0] for _ in range(3 * plan.runs))
    yield Row("`restroll --help`", f"{seconds * 1e3:.0f} ms", "", "")


@cache
def _month(plan, samples):
    database = plan.folder / f"month-{samples}.db"
    offline.fill_a_month(database, plan.amount(samples))
    return database


_ALL = (throughput, chart, latency, memory, replay, replay_memory, start, sizing)
MEASURES = {measure.__name__: measure for measure in _ALL}
