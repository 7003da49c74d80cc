"""How pages show quantities. Machine output is not affected."""

from typing import Literal

from restroll.documents import Table


class DisplayTable(Table):
    speed_unit: Literal["m/s", "m/min", "ft/min"] = "m/s"
    """Until a person chooses another in their browser."""
