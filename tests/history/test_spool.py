"""The spool on a real disk: order, restarts, torn and damaged files, and its bound."""

from restroll.history import spool as spooling
from restroll.history.records import Batch, SetupRecord
from restroll.history.spool import Spool

SETUP = SetupRecord("digest", "gravure-1", "a", None, {})


def batch(*times):
    rows = [(ts, 0, 0, 900.0, 300.0, 0.3, None, 50.0, 17000, 0) for ts in times]
    return Batch({SETUP.digest: SETUP}, {SETUP.digest: rows})


def drain(spool):
    times = []
    for _ in range(1000):
        if not (taken := spool.take()):
            return times
        assert taken.setups == {SETUP.digest: SETUP}
        times += [row[0] for row in taken.samples[SETUP.digest]]
        spool.release()
    raise AssertionError("the spool never ends")


def filled(folder, count, most_bytes=1e6):
    spool = Spool(folder, most_bytes)
    for ts in range(count):
        spool.append(batch(ts))
    return spool


def test_records_come_back_in_order_and_leave_no_files(tmp_path):
    spool = filled(tmp_path, 500, most_bytes=60_000)
    assert len(list(tmp_path.glob("*.segment"))) > 1
    spool.close()
    assert drain(spool) == [*range(500)]
    assert (spool.waiting_bytes, list(tmp_path.iterdir())) == (0, [])


def test_a_restart_resumes_after_what_was_released(tmp_path):
    spool = filled(tmp_path, 3)
    assert drain(spool) == [0, 1, 2]
    spool.append(batch(3))
    assert spool.take()  # and the process dies before the database has it
    spool.close()
    assert drain(Spool(tmp_path, 1e6)) == [3]


def test_a_half_written_frame_costs_only_itself(tmp_path):
    filled(tmp_path, 3).close()
    (segment,) = tmp_path.glob("*.segment")
    segment.write_bytes(segment.read_bytes()[:-5])
    spool = Spool(tmp_path, 1e6)
    spool.append(batch(9))
    spool.close()
    assert (drain(spool), spool.lost) == ([0, 1, 9], 0)


def test_a_damaged_segment_is_counted_and_kept(tmp_path):
    filled(tmp_path, 3).close()
    (segment,) = tmp_path.glob("*.segment")
    segment.write_bytes(segment.read_bytes()[:-5] + b"xxxxx")
    spool = Spool(tmp_path, 1e6)
    assert (drain(spool), spool.lost) == ([0, 1], 1)
    assert len(list(tmp_path.glob("*.damaged"))) == 1


def test_past_its_bound_it_holds_some_in_memory_and_counts_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr(spooling, "HELD_SAMPLES", 50)
    spool = filled(tmp_path, 500, most_bytes=10_000)
    assert "history.spool_mb" in spool.problem
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 10_500
    kept = drain(spool)
    assert kept == [*range(500 - spool.lost)]
    assert 50 < len(kept) < 500
