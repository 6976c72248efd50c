import os
import stat
import subprocess
import sys

import pytest

from ccg.errors import InputError
from ccg.io.atomic import atomic_folder, open_output


def test_a_file_appears_only_when_complete(tmp_path):
    path = tmp_path / "out put.txt"
    with open_output(path) as stream:
        stream.write("naïve 🙂 \udc80\n")
        stream.flush()
        assert not path.exists()
    assert path.read_bytes() == "naïve 🙂 \\udc80\n".encode()
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("failure", [KeyboardInterrupt, InputError])
def test_a_failure_leaves_the_old_file(tmp_path, failure):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(failure), open_output(path) as stream:
        stream.write("new")
        raise failure
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    with open_output(link) as stream:
        stream.write("new")
    assert link.is_symlink()
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("new", 0o600)


def test_a_fifo_is_written_in_place(tmp_path):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    reader = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
    with open_output(fifo) as stream:
        stream.write("through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)
    assert fifo.is_fifo()


@pytest.mark.parametrize("path", [None, "-", "/dev/stdout"])
def test_redirected_standard_output_is_utf8_and_keeps_what_it_held(tmp_path, path):
    script = f"from ccg.io.atomic import *\nwith open_output({path!r}) as out: out.write('\\xe9')"
    log = tmp_path / "log"
    log.write_text("before ")
    with log.open("a") as stream:
        subprocess.run(
            [sys.executable, "-c", script], stdout=stream, check=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
        )
    assert log.read_bytes() == "before é".encode()


@pytest.mark.parametrize("name", ["missing/out", ".", "file/out"])
def test_an_unwritable_place_is_named(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=f"cannot write {tmp_path}"), open_output(tmp_path / name):
        pass


def test_a_folder_is_swapped_in_whole(tmp_path):
    path = tmp_path / "deep" / "model"
    for name in ("first", "second"):
        with atomic_folder(path) as draft:
            (draft / name).touch()
            assert not (path / name).exists()
    assert [file.name for file in path.iterdir()] == ["second"]
    assert list(path.parent.iterdir()) == [path]


def test_an_interrupted_folder_leaves_the_old_one(tmp_path):
    path = tmp_path / "model"
    path.mkdir()
    (path / "old").touch()
    with pytest.raises(KeyboardInterrupt), atomic_folder(path) as draft:
        (draft / "new").touch()
        raise KeyboardInterrupt
    assert sorted(file.name for file in tmp_path.rglob("*")) == ["model", "old"]


def test_a_file_is_not_replaced_by_a_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="not a folder"), atomic_folder(tmp_path / "file"):
        pass
