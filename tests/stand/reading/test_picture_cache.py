import os

from stand.reading.picture_cache import PNG_END, PictureCache

PICTURE = bytes(92) + PNG_END


def test_what_was_used_longest_ago_makes_room(tmp_path):
    cache = PictureCache(tmp_path, limit=450)
    for age, key in enumerate("abcd"):
        cache.get(key, lambda: PICTURE)
        os.utime(tmp_path / f"{key}.png", (age, age))
    assert cache.get("a", bytes) == PICTURE
    cache.get("e", lambda: PICTURE)
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["a", "d", "e"]


def test_a_truncated_picture_is_painted_again(tmp_path):
    (tmp_path / "a.png").write_bytes(PICTURE[:50])
    assert PictureCache(tmp_path).get("a", lambda: PICTURE) == PICTURE


def test_a_folder_that_cannot_be_written_still_gives_the_picture(tmp_path):
    (tmp_path / "file").touch()
    assert PictureCache(tmp_path / "file" / "lines").get("a", lambda: PICTURE) == PICTURE
