import subprocess
import sys

import pytest

from features.word_shape import SPELLING, spelling_class, spelling_keys, stable_hash


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("rowing", "<x:ng>"),
        ("rows", "<x:s>"),
        ("Boote", "<Xx:e>"),
        ("лодками", "<x:ми>"),
        ("two-oared", "<x-x:d>"),
        ("approx.", "<x>"),
        ("NATO", "<X>"),
        ("3.14", "<0>"),
        ("1990s", "<0x>"),
        ("船", "<o>"),
        ("?! ", "<.>"),
        ("", "<.>"),
    ],
)
def test_spelling_class(word, expected):
    assert spelling_class(word) == expected


def test_stable_hash_is_the_same_in_another_process():
    code = "from features.word_shape import stable_hash; print(stable_hash('boat'))"
    assert int(subprocess.check_output([sys.executable, "-c", code])) == stable_hash("boat") != stable_hash("boats")
    assert all(0 <= stable_hash(text) < 1 << 63 for text in ("", "a", "b", "c", "\ud800"))


@pytest.mark.parametrize(
    ("first", "second", "shared"),
    [
        ("Rowing", "rowing", set(SPELLING) - {"shape"}),
        ("rowing", "rocking", {"shape", "prefix1", "prefix2", "suffix1", "suffix2", "suffix3"}),
        ("1984", "2001", set(SPELLING)),
        ("İ\ud800", "ab", {"prefix3", "prefix4", "suffix3", "suffix4", "suffix5"}),
    ],
)
def test_words_share_the_keys_of_what_they_have_in_common(first, second, shared):
    keys = spelling_keys([first, "", second])
    assert {name for name, a, b in zip(SPELLING, keys[0], keys[2], strict=True) if a == b} == shared
