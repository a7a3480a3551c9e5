"""The command is found under each of pip's layouts, and never in the current folder."""

import os
from pathlib import Path

import pytest

from exactpath import _locate


def program(folder: Path, text: str = "another program") -> str:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / _locate._NAME
    path.write_text(text)
    path.chmod(0o755)
    return str(path)


def record(site: Path, folder: str) -> None:
    info = site / "exactpath-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "RECORD").write_text(f"exactpath/__init__.py,,\n\n{folder}/{_locate._NAME},sha256=x,{len('ours')}\n")


@pytest.fixture
def site(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    folder = tmp_path / "a [b]" / "lib" / "site"
    monkeypatch.setattr(_locate, "_SITE", folder)
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    return folder


@pytest.mark.parametrize(
    ("recorded", "actual"),
    [("../../bin", "../../bin"), ("../Scripts", "../Scripts"), ("../../bin", "bin")],
    ids=["environment", "windows user", "target"],
)
def test_bundled_comes_first(site: Path, tmp_path: Path, recorded: str, actual: str) -> None:
    program(tmp_path / "path")
    record(site, recorded)
    program(site / recorded)
    ours = program(site / actual, "ours")
    assert _locate.command() == os.path.normpath(ours)


def test_another_program_in_the_recorded_place_is_not_ours(site: Path, tmp_path: Path) -> None:
    record(site, "../../bin")
    program(site / "../../bin")
    on_path = program(tmp_path / "path")
    assert _locate.command() == on_path


def test_without_a_record_only_the_path_counts(site: Path, tmp_path: Path) -> None:
    program(site / "bin")
    on_path = program(tmp_path / "path")
    assert _locate.command() == on_path


@pytest.mark.parametrize("entry", ["", ".", "bin"])
def test_never_the_current_folder(site: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch, entry: str) -> None:
    program(tmp_path / entry)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", entry + os.pathsep + os.environ["PATH"])
    with pytest.raises(FileNotFoundError, match="Install the exactpath wheel"):
        _locate.command()
