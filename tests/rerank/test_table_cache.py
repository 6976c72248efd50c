import numpy as np
import pytest

from rerank import Parser, model, table_cache


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(table_cache, "writable_folder", lambda: tmp_path)
    return tmp_path / "tables"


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


def test_only_the_latest_models_are_kept(home):
    for number in range(7):
        assert table_cache.cached_table(f"model {number}", "table", lambda number=number: number) == number
    assert len(list(home.iterdir())) == 4


@pytest.mark.parametrize("system", ["rerank:learned+st", "direct:all", "baseline:hwdep"])
def test_mapped_tables_give_the_same_parses(sample_model, home, monkeypatch, system):
    def parse():
        return Parser.load(sample_model, system).parse("We saw the sailor with the dog.", 3)

    expected = parse()
    assert not home.exists()
    monkeypatch.setattr(model, "_LEAST_CACHED_BYTES", 0)
    assert parse() == parse() == expected
    assert list(home.glob("*/grammar"))
