import platform
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from pipeline.support.cache import Cache


@pytest.fixture
def folder(tmp_path):
    Cache(tmp_path / "cache").write("a", b"answer")
    return tmp_path / "cache"


def test_an_entry_moves_with_its_folder_but_not_to_another_name(folder, tmp_path):
    moved = shutil.move(folder, tmp_path / "moved")
    shutil.copy(moved / "a", moved / "b")
    assert [Cache(moved).read(name) for name in "abc"] == [b"answer", None, None]
    assert Cache(moved, fresh=True).read("a") is None


def test_any_changed_or_lost_byte_is_noticed(folder):
    cache, whole = Cache(folder), (folder / "a").read_bytes()
    for k in range(len(whole)):
        for spoilt in (whole[:k], whole[:k] + bytes([whole[k] ^ 1]) + whole[k + 1 :]):
            (folder / "a").write_bytes(spoilt)
            assert cache.read("a") is None


@pytest.mark.parametrize("other", ["profile", "user", "machine"])
def test_someone_else_does_not_use_it(folder, tmp_path, monkeypatch, other):
    if other == "machine":
        monkeypatch.setattr(platform, "node", lambda: "another machine")
    else:
        monkeypatch.setenv("LOGNAME" if other == "user" else "NWO_KEY_FOLDER", str(tmp_path))
    assert Cache(folder).offers("a") and Cache(folder).read("a") is None


def test_without_a_place_for_the_key_nothing_outlasts_the_run(folder, monkeypatch):
    monkeypatch.setenv("NWO_KEY_FOLDER", str(folder / "a/below a file"))
    (cache := Cache(folder)).write("b", b"answer")
    assert (cache.read("b"), Cache(folder).read("b")) == (b"answer", None)


def test_first_runs_at_the_same_time_agree_on_the_key(tmp_path, monkeypatch):
    monkeypatch.setenv("NWO_KEY_FOLDER", str(tmp_path / "new"))
    with ThreadPoolExecutor(4) as pool:
        assert len({cache.key for cache in pool.map(Cache, [tmp_path] * 4)}) == 1


def test_a_folder_in_the_place_of_an_entry_is_replaced(folder):
    (folder / "b/c").mkdir(parents=True)
    assert Cache(folder).read("b") is None
    Cache(folder).write("b", b"answer")
    assert Cache(folder).read("b") == b"answer"
