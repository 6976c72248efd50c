import os
import shutil
import stat

import numpy as np
import pytest

from features._kernel_cache import cache_folder
from features.kernels import table_cache
from features.kernels.hashing import ENTRY
from rerank import Parser
from rerank.models import model


@pytest.fixture
def home(tmp_path, monkeypatch):
    """Tables go to a folder of their own, and kernels stay where they are."""
    (folder := tmp_path / "cache").mkdir(0o700)

    def cached_files(name):
        with monkeypatch.context() as patch:
            patch.setattr(cache_folder, "_folders", lambda: [folder])
            return iter([os.fdopen(os.dup(stream.fileno()), "rb") for stream in cache_folder.cached_files(name)])

    monkeypatch.setattr(table_cache, "writable_folder", lambda: folder)
    monkeypatch.setattr(table_cache, "cached_files", cached_files)
    return folder


def is_cached(model_name):
    built = []
    assert table_cache.cached_table(model_name, "table", lambda: built.append(1) or model_name) == model_name
    return not built


def test_a_table_is_built_once_and_again_after_any_damage(home):
    built = []

    def get():
        table = table_cache.cached_table("a model", "table", lambda: built.append(1) or (np.arange(1001), "label"))
        assert (table[0].tolist(), table[1], table[0].flags.writeable) == (list(range(1001)), "label", True)

    get()
    get()
    assert len(built) == 1
    [path] = home.glob("*/table")
    whole = path.read_bytes()
    damaged = [b"", whole[:-8], whole[:-3], bytes(len(whole)), whole[:4000] + b"x" + whole[4001:]]
    for count, data in enumerate(damaged, 2):
        path.write_bytes(data)
        get()
        assert (len(built), path.read_bytes()) == (count, whole)


def test_arrays_are_mapped_and_not_copied(home):
    for _ in range(2):
        table = table_cache.cached_table("a model", "table", lambda: np.ones(1000, ENTRY))
    assert table.tolist() == np.ones(1000, ENTRY).tolist()
    assert not table.flags.owndata
    assert table.ctypes.data % 64 == 0


def test_the_models_that_were_used_last_are_kept(home):
    for number in range(7):
        assert not is_cached(f"model {number}")
        for folder in home.iterdir():
            os.utime(folder, (0, folder.stat().st_mtime - 60))
        assert is_cached("model 0")
    assert len(list(home.iterdir())) == 4
    assert is_cached("model 4")
    assert not is_cached("model 3")


def test_a_table_is_read_when_no_folder_is_writable(home, monkeypatch):
    assert not is_cached("a model")
    monkeypatch.setattr(table_cache, "writable_folder", lambda: None)
    assert is_cached("a model")


def test_a_table_is_private_and_is_replaced_if_others_can_write_it(home, caplog):
    umask = os.umask(0)
    try:
        assert not is_cached("a model")
    finally:
        os.umask(umask)
    [path] = home.glob("*/table")
    assert [stat.S_IMODE(made.stat().st_mode) for made in (path.parent, path)] == [0o700, 0o600]
    path.chmod(0o664)
    assert not is_cached("a model")
    assert "other users can write" in caplog.text
    assert is_cached("a model")


def test_the_key_follows_the_sources_content_and_not_its_times_or_place(tmp_path, monkeypatch):
    def digest(root):
        monkeypatch.setattr(table_cache, "ROOT", root)
        return table_cache._source_digest.__wrapped__()

    for package in table_cache.PACKAGES:
        (tmp_path / "built" / package / "inner").mkdir(parents=True)
        (tmp_path / "built" / package / "inner" / "module.py").write_text("A = 1")
    shutil.copytree(tmp_path / "built", tmp_path / "image")
    os.utime(source := tmp_path / "image" / "ccg" / "inner" / "module.py", (0, 0))
    assert digest(tmp_path / "image") == digest(tmp_path / "built")
    source.write_text("A = 2")
    os.utime(source, (0, 0))
    assert digest(tmp_path / "image") != digest(tmp_path / "built")


@pytest.mark.parametrize("system", ["rerank:learned+st", "direct:all", "baseline:hwdep"])
def test_mapped_tables_give_the_same_parses(sample_model, home, monkeypatch, system):
    def parse():
        return Parser.load(sample_model, system).parse("We saw the sailor with the dog.", 3)

    expected = parse()
    assert not list(home.iterdir())
    monkeypatch.setattr(model, "_LEAST_CACHED_BYTES", 0)
    assert parse() == expected
    monkeypatch.setattr(table_cache, "_pickled", lambda table: pytest.fail(f"a {type(table)} was built again"))
    assert parse() == expected
