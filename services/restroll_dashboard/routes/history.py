"""An unwinder's past: trends, rolls and the calibration of its chuck factor."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from msgspec.json import encode

from restroll.history.calibration import calibration as calibration_from
from restroll.history.rolls import read_rolls
from restroll.history.trend import read_trend
from restroll.messages import Document
from restroll_dashboard.context import Plant, UnwinderSpan, listing

router = APIRouter(prefix="/api/v1/presses/{press}/unwinders/{unwinder}", tags=["history"])


@router.get("/trend")
def trend(
    plant: Plant, span: UnwinderSpan, points: Annotated[int, Query(ge=1, le=5000)] = 1000
) -> Response:
    """Any range in at most `points` buckets of `width_s` seconds, as arrays of one length.

    `ts` is each bucket's start, `samples` its number of samples and `alarms` the kinds that were
    active in it. `diameter_mm`, `rpm`, `vibration_mm`, `web_speed_m_s`, `frequency_ratio`,
    `natural_frequency_hz` and `speed_limit_m_s` each hold the arrays `min`, `mean` and `max`.
    A gap in the data is one point with no samples and nulls.
    """
    return _json(read_trend(plant.engine, span, points))


@router.get("/rolls")
def rolls(
    plant: Plant,
    span: UnwinderSpan,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    cursor: str | None = None,
) -> Response:
    """The rolls that ran in the range, newest first. Pass `next` as `cursor` for older ones.

    Each has `roll_id`, `core`, `paper`, `roll_width_mm`, `started`, `ended`, `running_s`,
    `start_diameter_mm`, `end_diameter_mm`, `caliper_um`, `configured_chuck_factor`,
    `learned_chuck_factor`, `chuck_factor_uncertainty`, `chuck_soft`, `eccentricity_mm`,
    `peak_vibration_mm`, `least_margin` (one less the highest frequency ratio) and `time_lost_s`.
    """
    return _json(listing(*read_rolls(plant.engine, span, limit, cursor)))


@router.get("/calibration")
def calibration(
    plant: Plant, span: UnwinderSpan, limit: Annotated[int, Query(ge=1, le=5000)] = 1000
) -> Response:
    """The learned chuck factor of the newest `limit` rolls in the range, and a factor to configure.

    `trend` holds the arrays `started`, `roll_id`, `core`, `configured_chuck_factor`,
    `learned_chuck_factor`, `chuck_factor_uncertainty` and `chuck_soft`, oldest first.
    `change_per_30_days` is negative for a wearing chuck. `suggested_chuck_factor` is the `median`
    of its `basis` less the `spread`; the basis also has `rolls`, `soft_rolls`, `core`, `from` and
    `to`. Each of these three is null without enough rolls. `advice` is a sentence for people.
    """
    return _json(calibration_from(read_rolls(plant.engine, span, limit)[0]))


def _json(document: Document) -> Response:
    """FastAPI's own encoder would take longer over the arrays than the database does."""
    return Response(encode(document), media_type="application/json")
