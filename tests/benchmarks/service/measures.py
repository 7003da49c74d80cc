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
    singles, arrays = plan.amount(200_000), plan.amount(1_000_000)
    for window in (20, 1000):
        bare, peer, ours = plan.medians(
            **{
                name: lambda name=name, window=window: live.flood(name, singles, window=window)
                for name in ("parse", "node-red", "restroll")
            }
        )
        rate, ceiling = ours.samples_a_second, bare.samples_a_second
        yield Row(
            f"Samples a second, one a message, broker's window {window:,}",
            f"{rate:,.0f}",
            f"{rate / ceiling:.2f} × bare ({ceiling:,.0f}); "
            f"{rate / peer.samples_a_second:.2f} × Node-RED ({peer.samples_a_second:,.0f})",
            "0.5 × bare",
            rate >= 0.5 * ceiling,
        )
        if window == 20:
            usual_ceiling = ceiling
    peer, ours = plan.medians(
        peer=lambda: live.flood("node-red", arrays, 50),
        ours=lambda: live.flood("restroll", arrays, 50),
    )
    rate = ours.samples_a_second
    ratio = rate / usual_ceiling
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
    peer, ours = (live.steady(name, plan.soak_s).resident_mb for name in ("node-red", "restroll"))
    beside = f"{max(ours) / max(peer):.2f} × Node-RED ({max(peer):.0f} MB)"
    measure = "Greatest resident memory, all processes"
    yield Row(measure, f"{max(ours):.0f} MB", beside, "Under the peer's", max(ours) < max(peer))
    growth = [each[-1] - each[len(each) // 2] for each in (ours, peer)]
    yield Row(
        f"Its growth in the second half of {plan.soak_s} s",
        f"{growth[0]:+.1f} MB",
        f"Node-RED {growth[1]:+.1f} MB",
        "Flat (2 %)",
        growth[0] < 0.02 * ours[-1],
    )


def scaling(plan):
    small, large = plan.medians(
        small=lambda: live.steady("restroll", plan.steady_s),
        large=lambda: live.steady("restroll", plan.steady_s, unwinders=1000),
    )
    ratio = large.cpu_us / small.cpu_us
    beside = f"{ratio:.2f} × that at 100 ({small.cpu_us:.0f} µs)"
    measure = "CPU a sample, 1,000 unwinders at 10 Hz"
    yield Row(measure, f"{large.cpu_us:.0f} µs", beside, "1.3 ×", ratio <= 1.3)
    yield Row("Sample to alarm at that load, p99", f"{large.p99_ms:,.0f} ms", "", "")


def chart(plan):
    few, many = (offline.chart_ms(_month(plan, n), plan.amount(n)) for n in (10**6, 10**7))
    beside = f"{many / few:.2f} × that from {plan.amount(10**6):,} ({few:.0f} ms)"
    measure = f"A month's chart from {plan.amount(10**7):,} samples"
    yield Row(measure, f"{many:.0f} ms", beside, "2 ×; 200 ms", many <= min(2 * few, 200))


def replay(plan):
    day = plan.amount(DAY, 1)
    for kind, suffix in (("JSON lines", "jsonl"), ("CSV", "csv")):
        offline.write_log(log := plan.folder / f"day.{suffix}", day)
        runs = [offline.replay(log) for _ in range(plan.runs)]
        rate, day_mb = day / median(run[0] for run in runs), median(run[1] for run in runs)
        measure = f"Replay of a day as {kind}, samples a second"
        yield Row(measure, f"{rate:,.0f}", "", "50,000", rate >= 50_000)
    offline.write_log(log, 10 * day)
    ten_mb = offline.replay(log)[1]
    log.unlink()
    beside = f"{ten_mb / day_mb:.2f} × that for one ({day_mb:.0f} MB)"
    yield Row(
        "Its memory for ten days", f"{ten_mb:.0f} MB", beside, "1.05 ×", ten_mb < 1.05 * day_mb
    )


def start(plan):
    seconds = median(offline.run("--help")[0] for _ in range(3 * plan.runs))
    yield Row("`restroll --help`", f"{seconds * 1e3:.0f} ms", "", "")


@cache
def _month(plan, samples):
    database = plan.folder / f"month-{samples}.db"
    offline.fill_a_month(database, plan.amount(samples))
    return database


MEASURES = {f.__name__: f for f in (throughput, chart, latency, memory, scaling, replay, start)}
