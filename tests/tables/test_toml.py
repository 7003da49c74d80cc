import tomllib

import pytest

from restroll.documents import read_toml
from restroll.errors import InputError
from tests.support.reference import PLANT


@pytest.fixture
def read(tmp_path):
    def read(data):
        path = tmp_path / "plant.toml"
        path.write_bytes(data)
        return read_toml(path)

    return read


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_from_notepad_loads(read, encoding, end):
    text = f'name = "Käpy"\n{PLANT}'
    assert read(text.replace("\n", end).encode(encoding)) == tomllib.loads(text)


def test_a_comment_in_any_code_page_does_no_harm(read):
    assert read(f"# 構成\n{PLANT}".encode("cp932")) == tomllib.loads(PLANT)


def test_a_pasted_space_parts_words_but_stays_in_a_text(read):
    text = "# it's\na~=~1\n~b = 'x~y'~\nc = \"\\\"~\"\nd = '''\n'~'''".replace("~", "\xa0")
    assert read(text.encode()) == {"a": 1, "b": "x\xa0y", "c": '"\xa0', "d": "'\xa0"}


@pytest.mark.parametrize(
    ("value", "advice"),
    [
        ("0,85", "decimal point"),
        ("“secret”", "straight quotes"),
        (r'"C:\secret\x"', "single quotes"),
        ("4320 mm", "end of the key"),
        ("True", "lower case"),
        ("secret", "text in quotes"),
    ],
)
def test_a_usual_slip_gets_advice_and_is_not_quoted(read, value, advice):
    with pytest.raises(InputError, match=f"line 2.*{advice}") as refusal:
        read(f"a = 1\nb = {value}\n".encode())
    assert "secret" not in str(refusal.value)
