"""The curves of web speed against rest paper, for the roll that is on an unwinder."""

from dataclasses import replace

from fastapi import APIRouter, HTTPException

from restroll.config import Config
from restroll.config.setup import Setup
from restroll.errors import InputError, excerpt
from restroll.guard.lookahead import LookAhead
from restroll.guard.machine import ceiling
from restroll.guard.rules import CRITICAL_RATIO
from restroll.messages import Document
from restroll_dashboard.context import Plant

router = APIRouter(prefix="/api/v1", tags=["unwinders"])


@router.get("/presses/{press}/unwinders/{unwinder}/curves")
def curves(plant: Plant, press: str, unwinder: str) -> Document:
    """Resonance, safe speed and braking curve of the loaded roll, at the chuck factor in force.

    Each list has a value for each `rest_paper_mm`. The braking curve is null past the splice.
    """
    config = plant.config
    if press in config.presses and unwinder in config.presses[press].unwinders:
        for state in plant.feed.unwinders():
            if (state["press"], state["unwinder"]) == (press, unwinder):
                return curves_for(config, state)
    raise HTTPException(404, f"There is no unwinder {excerpt(f'{press}/{unwinder}')}.")


def curves_for(config: Config, state: Document) -> Document:
    """From an unwinder's latest assessment; the configured roll if there is none yet."""
    setup = _loaded(config, state)
    model, press, factor = setup.model, setup.press, setup.unwinder.safety_factor
    core, splice = model.core.outer_diameter, setup.splice_diameter
    diameter = state["diameter_mm"] / 1e3 if state.get("diameter_mm") else splice
    scale = 1.0
    if state.get("chuck_factor") and state.get("configured_chuck_factor"):
        scale = state["chuck_factor"] / state["configured_chuck_factor"]

    look_ahead, cautious = LookAhead(setup), scale
    if lowest := state.get("lowest_safe_speed_m_s"):
        # A guard that suspects the chuck brakes for less than the factor in force.
        cautious = min(lowest / look_ahead.lowest(1, diameter), scale)
    braking = look_ahead.curve(None, cautious, diameter)
    top = ceiling(press).speed_limit_m_s

    def limit(at: float) -> float:
        return min(braking.limit(at, min(braking.limit(at), top) * press.reaction_s), top)

    ahead = braking.envelope.diameters
    spent = [core + (ahead[0] - core) * step / 8 for step in range(8)] if ahead[0] > core else []
    diameters = [*spent, *ahead]
    safe = [scale * model.safe_speed(each, factor) for each in diameters]
    return {
        "rest_paper_mm": _rounded([model.rest_paper(each) * 1e3 for each in diameters]),
        "resonance_speed_m_s": _rounded([speed / factor for speed in safe]),
        "safe_speed_m_s": _rounded(safe),
        "braking_speed_m_s": [None] * len(spent) + _rounded([limit(each) for each in ahead]),
        "in_validated_range": [model.is_validated(each) for each in diameters],
        "core_diameter_mm": round(setup.core_diameter_mm, 4),
        "splice_rest_paper_mm": round(model.rest_paper(splice) * 1e3, 4),
        "chuck_factor_scale": round(scale, 4),
        "safety_factor": factor,
        "critical_ratio": CRITICAL_RATIO,
        "max_speed_m_s": press.max_speed_m_s,
        "vibration_limit_mm": setup.unwinder.vibration_limit_mm,
    }


def _loaded(config: Config, state: Document) -> Setup:
    setup = Setup.configured(config, state["press"], state["unwinder"])
    try:
        setup = setup.with_roll(
            config, **{key: state.get(key) for key in ("core", "paper", "roll_width_mm")}
        )
    except InputError as error:  # the configured roll's curves could be the wrong "safe"
        detail = f"The monitor's roll is not in the dashboard's configuration: {error}"
        raise HTTPException(409, detail) from None
    if caliper := state.get("caliper_um"):
        return replace(setup, paper=setup.paper.model_copy(update={"caliper_um": caliper}))
    return setup


def _rounded(values: list[float]) -> list[float | None]:
    return [round(value, 4) for value in values]
