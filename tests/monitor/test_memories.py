from restroll_monitor.memories import Memories


def test_the_last_memory_comes_back_even_if_it_is_shorter(tmp_path):
    assert Memories(tmp_path).read("gravure-1") is None
    for memory in (b"a long first one", b"second", b"3", b"fourth"):
        Memories(tmp_path).write("gravure-1", memory)
        Memories(tmp_path).write("Gravure-1", b"another press")
        assert Memories(tmp_path).read("gravure-1") == memory


def test_a_torn_write_leaves_the_one_before(tmp_path):
    memories = Memories(tmp_path)
    memories.write("gravure-1", b"first")
    memories.write("gravure-1", b"second")
    (torn,) = (file for file in tmp_path.iterdir() if file.read_bytes().endswith(b"second"))
    torn.write_bytes(torn.read_bytes()[:-2])
    assert Memories(tmp_path).read("gravure-1") == b"first"


def test_a_failure_is_reported_and_not_raised(tmp_path):
    memories = Memories(tmp_path / "gone")
    memories.write("gravure-1", b"first")
    assert memories.problem == "alarm states cannot be saved: No such file or directory"
