"""`restroll demo`."""

import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

from restroll.config import Config
from restroll_cli.child import Child
from restroll_cli.ports import free_port
from restroll_cli.serving import RESTROLL, run_monitor


def run_demo() -> None:
    """In a folder of its own that goes away afterwards, and deaf to a plant's settings."""
    from restroll_simulator import demo_config

    listen = os.environ.get("RESTROLL_HTTP_LISTEN") or f"127.0.0.1:{free_port(8080)}"
    for name in [name for name in os.environ if name.startswith("RESTROLL_")]:
        del os.environ[name]
    os.environ["RESTROLL_HTTP_LISTEN"] = listen
    with tempfile.TemporaryDirectory(prefix="restroll-demo-") as folder, ExitStack() as stack:
        path = Path(folder, "restroll.toml")
        path.write_text(demo_config(), encoding="utf-8")

        def start_presses(config: Config) -> None:
            command = [*RESTROLL, "simulate", "--config", str(path)]
            stack.enter_context(Child(command, output=Path(folder, "simulator.log")))
            print(
                f"\n  Dashboard  http://{listen}\n  Metrics    http://{listen}/metrics\n"
                f"  Broker     {config.mqtt.url}\n\n"
                "The presses are simulated. Ctrl-C stops the demo.\n",
                flush=True,
            )

        run_monitor(path, with_dashboard=True, on_start=start_presses)
