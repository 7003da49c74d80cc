"""The presses, their monitors, and the rolls that are loaded."""

import secrets

from fastapi import APIRouter, HTTPException
from msgspec.structs import asdict

from restroll.errors import excerpt
from restroll.messages import Document, LoadedRoll
from restroll.status import RollCommand
from restroll_dashboard import commanding
from restroll_dashboard.context import Plant, UserName, listing

router = APIRouter(prefix="/api/v1", tags=["plant"])


class Roll(LoadedRoll, defer_build=False):
    """The roll now loaded. What is left out is as configured."""


@router.get("/presses")
async def presses(plant: Plant) -> Document:
    """Each press with its published limit, which is null unless a monitor stands behind it."""
    feed = plant.feed
    owners = {arm.press: name for name, each in feed.monitors().items() for arm in each.unwinders}
    return listing(
        {
            "press": name,
            "max_speed_m_s": press.max_speed_m_s,
            "unwinders": list(press.unwinders),
            "monitor": owners.get(name),
            "limit": feed.limits.get(name) if name in owners else None,
        }
        for name, press in plant.config.presses.items()
    )


@router.post("/presses/{press}/unwinders/{unwinder}/roll")
async def load_roll(
    plant: Plant, user: UserName, press: str, unwinder: str, roll: Roll
) -> Document:
    """Say which roll is loaded, as a message on the `roll` topic does. Returns what is in force."""
    table = plant.config.presses.get(press)
    if table is None or unwinder not in table.unwinders:
        raise HTTPException(404, f"There is no unwinder {excerpt(f'{press}/{unwinder}')}.")
    loaded = roll.model_dump(exclude_none=True)
    return await commanding.send(
        plant.feed, RollCommand(secrets.token_hex(8), press, unwinder, user, loaded)
    )


@router.get("/monitors")
async def monitors(plant: Plant) -> Document:
    """The monitors that are alive, standbys too."""
    return listing(
        {
            "id": name,
            "instance": status.instance,
            "standing_by": status.standing_by,
            "ready": status.ready,
            "presses": sorted({arm.press for arm in status.unwinders}),
            "spool_bytes": status.spool_bytes,
            "history_lost": status.history_lost,
            "history_problem": status.history_problem,
        }
        for name, status in sorted(plant.feed.roster.all(), key=lambda e: (e[0], e[1].instance))
    )


@router.get("/refusals")
async def refusals(plant: Plant) -> Document:
    """The last messages that each monitor could not use, newest first."""
    found = [
        asdict(refused) | {"monitor": name}
        for name, status in plant.feed.monitors().items()
        for refused in status.recently_refused
    ]
    return listing(sorted(found, key=lambda each: each["ts"], reverse=True))
