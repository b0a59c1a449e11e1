import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from terrain import InputError
from terrain._core.files.overwrite_policy import OverwritePolicy
from terrain._core.files.staging import Staging, check_writable, staged


def test_an_interruption_keeps_the_old_pair_of_files(tmp_path):
    (tmp_path / "a.png").write_text("old")
    with pytest.raises(KeyboardInterrupt), Staging() as staging:
        staging.path(tmp_path / "a.png").write_text("new")
        staging.path(tmp_path / "a.png.json").write_text("new")
        raise KeyboardInterrupt
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"a.png": "old"}


def test_what_a_dead_process_left_is_removed(tmp_path):
    process = subprocess.Popen([sys.executable, "-S", "-c", ""])
    process.wait()
    for ending in ("{}.part", "plain.{}.part", "old.{}.part", "{}.part.ovr.tmp"):
        (tmp_path / f".a[1].png.{ending.format(process.pid)}").write_text("half")
    with staged(tmp_path / "a[1].png") as temporary:
        temporary.write_text("whole")
    assert [file.name for file in tmp_path.iterdir()] == ["a[1].png"]


def test_checks_name_the_cause_and_create_nothing(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a file, not a folder"):
        check_writable(tmp_path / "file" / "a.png")
    with pytest.raises(InputError, match="is a folder"):
        check_writable(tmp_path)
    with pytest.raises(InputError, match="PiB of disk"):
        check_writable(tmp_path / "new" / "a.png", 2**55)
    assert [file.name for file in tmp_path.iterdir()] == ["file"]


@pytest.mark.parametrize("failing", range(6))
@pytest.mark.parametrize("failure", [OSError(errno.EIO, "failed"), KeyboardInterrupt()])
def test_a_failure_at_any_rename_is_undone(tmp_path, monkeypatch, failing, failure):
    old = {"a.png": "old", "a.png.json": "old", "a.png.ovr": "old"}
    for name, text in old.items():
        (tmp_path / name).write_text(text)
    replace, calls, states = Path.replace, iter(range(99)), []

    def unreliable(source, target):
        states.append({file.read_text() for file in tmp_path.glob("a.*")})
        if next(calls) == failing:
            raise failure
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises(type(failure)) as raised, Staging(OverwritePolicy(force=True)) as staging:
        for name in ("a.png", "a.png.json", "a.pgw"):
            staging.path(tmp_path / name).write_text("new")
        staging.discard(tmp_path / "a.png.ovr")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == old
    assert ".part" not in str(raised.value)
    assert {"old", "new"} not in states, "a kill at that moment would leave a mixed set"


def test_an_unwritable_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *_, **__):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="cannot write to the folder"):
        patch.setattr(os, "open", refuse)
        check_writable(tmp_path / "a.png")
    assert len(tries) == 1


def test_the_longest_name_has_a_temporary(tmp_path):
    if os.name == "nt":
        pytest.skip("Windows limits the whole path")
    with staged(tmp_path / ("é" * 125 + ".png")) as temporary:
        temporary.write_text("whole")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["whole"]
