import pytest

from restroll.config import load_config
from restroll.errors import InputError
from tests.support.reference import PLANT
from tests.support.service import restroll

ARM = "presses.gravure-1.unwinders.a"


def load(tmp_path, text=PLANT, **environment):
    path = tmp_path / "plant.toml"
    path.write_text(text, encoding="utf-8")
    return load_config(path, environment)


def test_other_units(tmp_path):
    config = load(
        tmp_path,
        PLANT.replace("roll_width_mm = 4320", "roll_width_in = 170")
        .replace("max_speed_m_s = 17", "max_speed_fpm = 3000")
        .replace("modulus_mpa = 6500", "modulus_gpa = 6.5")
        .replace("modulus_mpa = 5000", "modulus_psi = 1e6")
        .replace("chuck_factor = 0.85", "chuck_factor = [{rest_paper_in = 1, value = 0.8}]"),
    )
    press = config.presses["gravure-1"]
    assert press.max_speed_m_s == 15.24
    assert press.unwinders["a"].roll_width_mm == 4318
    assert press.unwinders["a"].chuck_factor[0].rest_paper_mm == 25.4
    assert config.cores["wide-ply-150"].modulus_mpa == 6500
    assert config.papers["gravure-sc"].modulus_mpa == pytest.approx(6894.757)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("roll_width_mm", "rol_width_mm", f"{ARM}.rol_width_mm: unknown key; * roll_width_mm"),
        ("roll_width_mm", "roll_width", f"{ARM}.roll_width: unknown key; * roll_width_mm"),
        ("[presses.gravure-1]", "[preses.gravure-1]", "preses: unknown key; * presses"),
        ("roll_width_mm = 4320", "", f"{ARM}.roll_width_mm: missing"),
        ("= 4320", "= 4.32", f"{ARM}.roll_width_mm: should be greater than or equal to 50, *"),
        ("_mm = 4320", "_in = -1", f"{ARM}.roll_width_in: should be greater*"),
        ("= 4320", "= 4320\nroll_width_m = 4", f"{ARM}.roll_width_m: says the same as *"),
        ("= 4320", '= "wide"', f"{ARM}.roll_width_mm: should be a number, not 'wide'"),
        ("= 4320", "= nan", f"{ARM}.roll_width_mm: should be *"),
        ("depth_mm = 250", "depth_in = 90", f"{ARM}.chuck_depth_in: * no free span *"),
        ("= 190.1", "= 170", f"{ARM}.splice_diameter_mm: 170 mm is inside the core*"),
        ('core = "wide-ply-150"', 'core = "x"', f"{ARM}.core: no core 'x' *wide-ply-150"),
        ("= 0.85", "= 8.5", f"{ARM}.chuck_factor: should be less than or equal to 1, not 8.5"),
        ("= 0.85", "= true", f"{ARM}.chuck_factor: should be a number, not True"),
        ("= 0.85", "= []", f"{ARM}.chuck_factor: a curve needs at least one point"),
        ("= 0.85", "= [{rest_paper_mm = 0, valu = 1}]", f"{ARM}.chuck_factor[[]1].valu: * value"),
        ("safety_factor = 0.8", "safety_factor = 1", f"{ARM}.safety_factor: should be less*"),
        ("unwinders.a", 'unwinders."a/#"', "presses.gravure-1.unwinders.a/#: a name has *"),
        ("unwinders.a", 'unwinders."a b"', "*: the embedded broker refuses spaces in topics"),
        ("= 4320", "4320", "not valid TOML: *line 20*"),
    ],
)
def test_a_mistake_is_one_line_with_file_and_key(tmp_path, old, new, message):
    from fnmatch import fnmatchcase

    with pytest.raises(InputError) as caught:
        load(tmp_path, PLANT.replace(old, new))
    assert fnmatchcase(str(caught.value), f"{tmp_path / 'plant.toml'}: {message}")
    assert "\n" not in str(caught.value)


def test_the_environment_overrides_addresses_and_secrets(tmp_path):
    config = load(
        tmp_path,
        '[mqtt]\nurl = "mqtt://127.0.0.1:1"\n' + PLANT,
        RESTROLL_MQTT_URL="mqtt://me:hunter2@127.0.0.2:2",
        RESTROLL_MQTT_PASSWORD="hunter2",
        RESTROLL_HTTP_LISTEN="[::1]:9",
        RESTROLL_DATABASE_URL="sqlite:///here.db",
    )
    assert config.mqtt.url.endswith("127.0.0.2:2")
    assert config.mqtt.password.get_secret_value() == "hunter2"
    assert config.http.address == ("::1", 9)
    assert config.database_url == f"sqlite:///{tmp_path / 'here.db'}"
    assert "hunter2" not in repr(config)


def test_a_bad_override_names_the_variable_and_hides_the_secret(tmp_path):
    with pytest.raises(InputError, match=r"^RESTROLL_MQTT_URL: url: should look like") as caught:
        load(tmp_path, RESTROLL_MQTT_URL="http://me:hunter2@host")
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad_loads(tmp_path, encoding):
    path = tmp_path / "plant.toml"
    path.write_text("# Ilomäki\n" + PLANT, encoding=encoding, newline="\r\n")
    assert load_config(path, {}).presses["gravure-1"].max_speed_m_s == 17


def test_init_writes_a_file_that_check_accepts_and_never_overwrites(tmp_path):
    assert restroll("init", cwd=tmp_path).returncode == 0
    checked = restroll("check", cwd=tmp_path)
    assert (checked.returncode, checked.stderr) == (0, "")
    assert "32.56" in checked.stdout  # the bare core's frequency
    (tmp_path / "restroll.toml").write_text("mine")
    assert restroll("init", cwd=tmp_path).returncode == 1
    assert (tmp_path / "restroll.toml").read_text() == "mine"


def test_check_warns_of_a_high_safety_factor_and_fails_without_a_traceback(config_file):
    assert restroll("check", "--config", config_file).stderr == ""
    config_file.write_text(PLANT.replace("safety_factor = 0.8", "safety_factor = 0.85"))
    result = restroll("check", "--config", config_file)
    assert result.returncode == 0
    assert result.stderr.startswith(f"warning: {config_file}: {ARM}.safety_factor: 0.85 is over")
    config_file.unlink()
    result = restroll("check", "--config", config_file)
    assert result.returncode == 1
    assert result.stderr == f"error: {config_file}: cannot be read: No such file or directory\n"
