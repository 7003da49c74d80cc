"""The machine's own Chromium, so that Playwright need not download one."""

import os
from pathlib import Path

from tests.support.installed import find, missing, require

NAMES = ["chromium", "chromium-browser", "google-chrome"]
# The tests need loopback only; these keep the browser from calling home.
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def require_chromium() -> Path:
    if chosen := os.environ.get("RESTROLL_CHROMIUM"):
        return require(chosen)
    found = next(filter(None, map(find, NAMES)), None)
    return found or missing("chromium is not on PATH and RESTROLL_CHROMIUM is not set")
