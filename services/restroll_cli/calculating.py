"""`restroll calc`."""

import json
import sys
from pathlib import Path

from restroll.calculators import NAMES, Calculator, calculator
from restroll.calculators.report import Report
from restroll.documents import read_toml
from restroll.errors import InputError


def run_calculator(
    name: str | None, case: Path | None, *, as_json: bool, example: bool, plot: Path | None
) -> None:
    if name is None:
        if example or plot:
            raise InputError(f"name a calculation: {', '.join(NAMES)}")
        _list_calculators(as_json)
        return
    chosen = calculator(name)
    if example:
        if case or as_json or plot:
            raise InputError("--example only prints a case file; leave out the other arguments")
        _print_example(chosen)
        return
    if case is None:
        raise InputError(
            f"{name} needs a case file; start from: restroll calc {name} --example > {name}.toml"
        )
    report = _solve(chosen, case)
    if plot:
        from restroll_cli.plotting import save_charts

        if not report.charts:
            raise InputError(f"{case}: this case of {name} has no curve to plot")
        save_charts(report.charts, plot)
        print(f"Wrote {plot}.", file=sys.stderr)
    if as_json:
        _print_json(report)
    else:
        _print_readable(chosen, report)


def _solve(chosen: Calculator, case: Path) -> Report:
    if chosen.data_key and case.suffix and ".toml" not in case.name.lower():
        return chosen.run({chosen.data_key: str(case)}, chosen.name, Path)
    return chosen.run(read_toml(case), str(case), lambda name: case.parent / name)


def _list_calculators(as_json: bool) -> None:
    summaries = {name: calculator(name).summary for name in NAMES}
    if as_json:
        print(json.dumps(summaries, indent=2))
        return
    from restroll_cli.terminal import print_table

    print_table("", ["Calculation", "Answers"], summaries.items())
    print("\nStart with: restroll calc NAME --example > case.toml")


def _print_example(chosen: Calculator) -> None:
    # The output is usually redirected into a file, and TOML is UTF-8 whatever the console uses.
    sys.stdout.buffer.write(chosen.example().encode())


def _print_json(report: Report) -> None:
    answer = report.values | {"warnings": list(report.warnings)}
    if report.configuration:
        answer["configuration"] = report.configuration
    print(json.dumps(answer, indent=2, allow_nan=False))


def _print_readable(chosen: Calculator, report: Report) -> None:
    from restroll_cli.terminal import print_table

    for listing in report.listings:
        print_table(listing.title, listing.header, listing.rows)
        print()
    print(f"Source: {chosen.source}")
    for warning in report.warnings:
        print(f"warning: {warning}")
    if report.configuration:
        print(f"\n{report.configuration.rstrip()}")
