import pytest

from engine.atomic_file import atomic_file, write_atomically


@pytest.mark.parametrize("sync", [True, False])
def test_the_new_file_appears_only_when_it_is_whole(tmp_path, sync):
    path = tmp_path / "new" / "file"
    write_atomically(path, b"old", sync=sync)
    with atomic_file(path, sync=sync) as file:
        file.write(b"new")
        assert path.read_bytes() == b"old"
    assert path.read_bytes() == b"new"
    assert list(path.parent.iterdir()) == [path]


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "file"
    write_atomically(path, b"old")
    with pytest.raises(OSError, match="full"), atomic_file(path) as file:
        file.write(b"half")
        raise OSError("full")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]
