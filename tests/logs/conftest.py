from typing import NamedTuple

import pytest

from restroll.logs import LogOptions, Refusal, column_mapping, open_log


class Read(NamedTuple):
    rows: list
    samples: list
    labels: list
    refused: list
    notes: list


@pytest.fixture
def read(tmp_path):
    def read(content, *columns, **options):
        path, result = tmp_path / "log", Read([], [], [], [], [])
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        chosen = LogOptions(column_mapping(columns), **options)
        with open_log(path, chosen, result.notes.append) as log:
            for item in log:
                if isinstance(item, Refusal):
                    result.refused.append(str(item))
                else:
                    result.samples.extend(item.samples)
                    result.labels.extend(item.labels)
        result.rows.extend((s.ts, s.diameter_mm, s.rpm, s.vibration_mm) for s in result.samples)
        return result

    return read


@pytest.fixture
def times(read):
    def times(header, cells, *columns, **options):
        lines = [f"{header};Diameter [mm];RPM", *(f"{cell};200;100" for cell in cells)]
        result = read("\n".join(lines), *columns, **options)
        assert result.refused == []
        return [row[0] for row in result.rows]

    return times
