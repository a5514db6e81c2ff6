from stand.lru_cache import LruCache


def test_what_was_used_longest_ago_goes_when_there_are_too_many_or_they_are_too_large():
    cache = LruCache(3, len, 10)
    for name in ("a", "b", "c", "a", "d"):
        cache.get(name, lambda name=name: name)
    assert [cache.find(name) for name in "abcd"] == ["a", None, "c", "d"]
    cache.get("long", lambda: "x" * 9)
    assert [cache.find(name) for name in "acd"] == [None, None, "d"]
    assert cache.get("too long", lambda: "x" * 11) == cache.find("too long")
    assert cache.find("long") is None
