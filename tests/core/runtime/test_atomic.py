import os

import pytest

from diaby.core.errors import InputError, UnavailableError
from diaby.core.runtime import atomic
from diaby.core.runtime.stop import in_background


def through_a_draft(path, content):
    with atomic.writing(path) as draft:
        draft.write_bytes(content)


both_ways = pytest.mark.parametrize("write", [atomic.write_bytes, through_a_draft])


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, failure):
    (tmp_path / "file").write_text("old")
    with pytest.raises((UnavailableError, KeyboardInterrupt)), atomic.opened(tmp_path / "file") as file:
        file.write(b"new")
        raise failure
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@both_ways
def test_a_link_and_the_files_mode_are_kept(tmp_path, write):
    (tmp_path / "file").touch(0o600)
    (tmp_path / "link").symlink_to("file")
    write(tmp_path / "link", b"new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "file").read_text() == "new"
    assert (tmp_path / "file").stat().st_mode & 0o777 == 0o600


@both_ways
@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_a_descriptor_is_written_where_it_stands(tmp_path, write, mode):
    with (tmp_path / "log").open(mode, buffering=0) as log:
        (tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        log.write(b"one ")
        atomic.check_writable(tmp_path / "link")
        write(tmp_path / "link", b"two ")
        log.write(b"three")
    assert (tmp_path / "log").read_text() == "one two three"


@both_ways
def test_a_named_pipe_stays_a_pipe_and_its_reader_gets_everything(tmp_path, write):
    pipe = tmp_path / "pipe.sln"
    os.mkfifo(pipe)
    received = in_background(pipe.read_bytes, daemon=True)
    atomic.check_writable(pipe)
    write(pipe, b"content")
    assert received.result(30) == b"content" and pipe.is_fifo()


def test_a_descriptor_that_is_open_for_reading_is_refused_before_the_work(tmp_path):
    (tmp_path / "input").write_text("data")
    with (tmp_path / "input").open() as file, pytest.raises(InputError, match="cannot write"):
        atomic.check_writable(f"/dev/fd/{file.fileno()}")


@pytest.mark.parametrize(
    ("path", "message"),
    [("", "name is empty"), (".", "folder"), ("new/", "folder"), ("absent/file", "No such file"), ("a\0b", "null")],
)
def test_a_path_that_cannot_be_a_file_is_refused(tmp_path, monkeypatch, path, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        atomic.check_writable(path)
    assert not list(tmp_path.iterdir())
