"""The columns of a log, with the names that loggers and people give them."""

from restroll.tables.headers import Column


def _names(text: str, of: str = "") -> tuple[str, ...]:
    """The names, then each with the words that may stand before and after it."""
    names = text.split()
    return (
        *names,
        *(f"{thing} {name}" for thing in of.split() for name in names),
        *(f"{name} {thing}" for thing in of.split() for name in names),
    )


_ROLL = "roll reel unwinder unwind web paper arm rollen rolle bobine bobina rullan"
_SHAFT = "roll reel unwinder unwind chuck spindle core shaft arm rollen"
_VIBRATION = _names(
    "vibration vibrations vib vibr vibration_amplitude vibration_level schwingung schwingweg "
    "vibracion vibrazione varina trilling",
    _SHAFT + " overall",
)

# Words that tell which arm, probe or average a reading is of. Two such columns need a choice.
_WHICH = r"(u|uw|unw|unwinder|arm)[a-d]?\d*|(press|line|plc|ch)\d+|[ab1-9]|avg|average|mean"
_WHICH_PROBE = _WHICH + "|[xyz]|horizontal|vertical|radial|ds|os|drive|operator|side|sensor|probe"

TS = Column(
    "ts",
    _names(
        "timestamp datetime date_and_time time_string time "
        "t_stamp zeitstempel datum_zeit datum_uhrzeit zeit "
        "uhrzeit time_of_day horodatage date_heure heure fecha_hora fecha_y_hora hora ora aika "
        "aikaleima tid tijd czas cas epoch unix_time unix_timestamp",
        "utc local sample source epoch unix",
    )
    + _names("utc elapsed elapsed_time time_elapsed relative_time t seconds secs x_value"),
    required=False,
    qualifiers="diameter|radius|rpm|speed|vibration",  # a trend's export has a time for each curve
)
DATE = Column(
    "date", _names("day datum fecha data pvm paivamaara dato", "utc local"), required=False
)
MILLISECONDS = Column("milliseconds", _names("millisecond millitm msec ms"), required=False)
DIAMETER = Column(
    "diameter_mm",
    _names(
        "diameter outer_diameter outside_diameter dia diam od durchmesser diametre diametro "
        "halkaisija srednica prumer",
        _ROLL,
    ),
    vague_names=("d",),
    largest=5000,
    qualifiers=_WHICH,
)
RADIUS = Column("radius_mm", _names("radius rayon sade", _ROLL), largest=2500, qualifiers=_WHICH)
ROTATION = Column(
    "rotation_rpm",
    _names(
        "rpm rotation rotation_speed rotational_speed rotation_rate rotation_frequency "
        "rotational_frequency angular_speed angular_velocity drehzahl vitesse_de_rotation "
        "kierrosnopeus pyorimisnopeus toerental varvtal",
        _SHAFT,
    ),
    vague_names=_names("speed n omega revolutions vitesse velocidad velocita", _SHAFT),
    largest=20_000,
    qualifiers=_WHICH,
)
WEB_SPEED = Column(
    "web_speed_m_s",
    _names(
        "line_speed press_speed machine_speed paper_speed surface_speed web_velocity speed "
        "bahngeschwindigkeit geschwindigkeit vitesse velocidad velocita nopeus ratanopeus"
    ),
    needs_unit=True,
    vague_names=("v", "unwinder speed"),
    largest=100,
    qualifiers=_WHICH,
)
VIBRATION = Column(
    "vibration_mm",
    _VIBRATION + _names("vibration_displacement displacement amplitude"),
    required=False,
    is_amplitude=True,
    qualifiers=_WHICH_PROBE,
)
VELOCITY, ACCELERATION = (
    Column(
        key,
        required=False,
        needs_unit=True,
        is_amplitude=True,
        vague_names=_VIBRATION,
        qualifiers=_WHICH_PROBE,
    )
    for key in ("vibration_velocity_mm_s", "vibration_acceleration_mm_s2")
)
PRESS = Column("press", _names("press_id press_name"), required=False)
UNWINDER = Column("unwinder", _names("unwinder_id unwinder_name"), required=False)
ROLL_ID = Column(
    "roll_id",
    _names("reel_id roll_number reel_number roll_no reel_no rollennummer"),
    required=False,
)
CORE, PAPER = Column("core", required=False), Column("paper", required=False)
WIDTH = Column("roll_width_mm", ("reel width",), required=False, needs_unit=True, largest=20_000)

TEXTS = (PRESS, UNWINDER, ROLL_ID, CORE, PAPER)
WANTED = (
    DIAMETER, RADIUS, ROTATION, WEB_SPEED, VIBRATION, VELOCITY, ACCELERATION, WIDTH,
    TS, DATE, MILLISECONDS, *TEXTS,
)  # fmt: skip
