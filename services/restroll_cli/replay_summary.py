"""What `restroll replay` prints for people."""

from restroll.messages import RollSummary, Status
from restroll.replay import Replay, Summary
from restroll.times import format_time
from restroll_cli.terminal import print_table

_ROLL_HEADER = (
    "Started, UTC", "Roll", "From\nmm", "To\nmm", "Ran\nmin", "Peak\nmm", "Peak\nratio",
    "Learned\nchuck factor",
)  # fmt: skip


def print_summary(replay: Replay, refused: int) -> None:
    for (press, name), unwinder in replay.unwinders.items():
        _print_unwinder(f"{press}/{name}", unwinder.summary)
    if not replay.unwinders:
        print("The log has no samples.")
    if refused:
        lines = "1 line was" if refused == 1 else f"{refused} lines were"
        print(f"{lines} refused; standard error has the cause of each.")


def _print_unwinder(name: str, summary: Summary) -> None:
    alarms = ", ".join(f"{kind} ({count})" for kind, count in summary.alarms.items())
    print(
        f"{name}: {summary.samples} sample{'s' * (summary.samples != 1)}, "
        f"{format_time(summary.first_ts)} to {format_time(summary.last_ts)}\n"
        f"  peak vibration        {_figure(summary.peak_vibration_mm, ' mm')}\n"
        f"  peak frequency ratio  {_figure(summary.peak_frequency_ratio, '')}\n"
        f"  lowest limit          {_figure(summary.lowest_limit_m_s, ' m/s')}\n"
        f"  alarms                {alarms or 'none'}"
    )
    counts = ((summary.statuses[status], status) for status in (Status.DOUBTFUL, Status.LATE))
    if doubts := ", ".join(f"{count} {status}" for count, status in counts if count):
        print(f"  not relied on         {doubts}")
    if summary.rolls:
        listed = f", the last {len(summary.rolls)} of them below" if summary.earlier_rolls else ""
        print(f"  rolls                 {len(summary.rolls) + summary.earlier_rolls}{listed}")
        print_table("", _ROLL_HEADER, map(_roll_row, summary.rolls.values()))


def _roll_row(roll: RollSummary) -> list[str]:
    name, learned = roll.setup.roll_id or "–", roll.learned_chuck_factor
    return [
        format_time(roll.started)[:19].replace("T", " "),
        name if name.isprintable() else repr(name),
        f"{roll.start_diameter_mm:.1f}",
        f"{roll.end_diameter_mm:.1f}",
        f"{roll.running_s / 60:.1f}",
        "–" if roll.peak_vibration_mm is None else f"{roll.peak_vibration_mm:.2f}",
        f"{1 - roll.least_margin:.2f}",
        ("–" if learned is None else f"{learned:.2f}") + (" soft" if roll.chuck_soft else ""),
    ]


def _figure(value: float | None, unit: str) -> str:
    return "unknown" if value is None else f"{value:.2f}{unit}"
