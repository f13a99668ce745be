"""What the store assumes of disks, of fsspec and of Windows. The ways of Windows are imitated."""

import os
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
from upath import UPath

import edysgrid
from edysgrid.launching import command_line
from edysgrid.store import files
from tests.scenarios import assert_same_run, write_scenario


@pytest.fixture
def scenario(tmp_path):
    return write_scenario(tmp_path, years=2, output={"variables": ["runoff"], "by": ["landscape"]})


@pytest.mark.skipif(sys.platform != "linux", reason="finds a handle's file under /proc")
def test_a_years_files_reach_the_disk_before_the_manifest_names_them(scenario, tmp_path, monkeypatch):
    out, synced, unsynced = tmp_path / "run", set(), []
    fsync, replace = os.fsync, os.replace

    def noting(handle):
        synced.add(os.fstat(handle).st_ino)
        fsync(handle)

    def checking(source, target):
        if Path(target).name == "run.json" and '"times_complete": 0' not in Path(source).read_text():
            paths = [path for name in ("checkpoints", "summaries", "checksums") for path in (out / name).rglob("*")]
            paths += [*out.glob("results.zarr/*/[0-9]*"), out / "results.zarr/runoff", out / "results.zarr/.zmetadata"]
            unsynced.append([path for path in (*paths, Path(source)) if path.stat().st_ino not in synced])
        replace(source, target)

    monkeypatch.setattr(os, "fsync", noting)
    monkeypatch.setattr(os, "replace", checking)
    edysgrid.run(scenario, out, progress=False)
    assert unsynced == [[], []]


def refusing(monkeypatch, name, times):
    """As Windows does while another program has the target open."""
    replace, left = os.replace, [times]

    def refuse(source, target):
        if Path(target).name == name and left[0]:
            left[0] -= 1
            raise PermissionError(13, "Access is denied", str(source), None, str(target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", refuse)
    monkeypatch.setattr(files, "PAUSES_S", (0, 0, 0))


def test_a_rename_waits_for_a_reader_to_close_the_file(tmp_path, monkeypatch):
    refusing(monkeypatch, "run.json", 3)
    files.replace_file(tmp_path / "run.json", "new")
    refusing(monkeypatch, "run.json", 4)
    with pytest.raises(edysgrid.InputError, match=r"has .*run\.json open, close it"), files.writing_to(tmp_path):
        files.replace_file(tmp_path / "run.json", "newer")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


def test_a_table_that_a_spreadsheet_holds_open_does_not_stop_the_years(scenario, tmp_path, monkeypatch):
    edysgrid.run(scenario, tmp_path / "whole", progress=False)
    refusing(monkeypatch, "residuals.csv", 4)
    edysgrid.run(scenario, tmp_path / "run", progress=False)
    assert "Close it before the run ends" in (tmp_path / "run/run.log").read_text()
    assert_same_run(tmp_path / "run", tmp_path / "whole")


@pytest.mark.long
@pytest.mark.parametrize("name", ["run[1]", "run*"])
def test_a_url_is_never_taken_for_a_pattern(scenario, name, command):
    root = UPath(f"memory://{uuid.uuid4().hex}")
    one_year = edysgrid.load(scenario, years=1)
    edysgrid.run(one_year, f"{root}/run1", progress=False)
    before = root.fs.cat(root.fs.find((root / "run1").path))
    for how in ({}, {"overwrite": True}):
        edysgrid.run(one_year, f"{root}/{name}", progress=False, **how)
    assert edysgrid.run(scenario, f"{root}/{name}", resume=True, progress=False).load().sizes["time"] == 2
    assert command("verify", f"{root}/{name}").exit_code == 0
    assert root.fs.cat(root.fs.find((root / "run1").path)) == before


def test_a_question_mark_in_a_url_is_no_pattern_either():
    root = UPath(f"memory://{uuid.uuid4().hex}")
    for name in ("run1", "run?"):
        files.replace_file(root / name / "results.zarr/0", name)
    files.remove(root / "run?" / "results.zarr")
    assert [root.fs.cat_file(path) for path in root.fs.find(root.path)] == [b"run1"]


def test_printed_commands_have_quotes_that_cmd_exe_takes_off(monkeypatch):
    """The C runtime's rules: a doubled quote is one, and backslashes count double before a quote."""
    words = ["edysgrid", r"C:\runs\a", "C:\\my runs\\", "a&b", 'title="x y"']
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(words) == r'''edysgrid C:\runs\a "C:\my runs\\" "a&b" "title=""x y"""'''


@pytest.mark.skipif(sys.platform == "win32", reason="needs sh")
def test_printed_commands_reach_sh_as_they_were():
    words = ["my runs", "it's", "$HOME", 'a"b', "`id`", "c\\d", "x=[1, 2]"]
    assert command_line(words[:2]) == '"my runs" "it\'s"'
    shown = subprocess.run(
        ["sh", "-c", command_line(["printf", "%s\\n", *words])], capture_output=True, text=True, check=True
    )
    assert shown.stdout.splitlines() == words


def test_a_final_table_that_cannot_be_removed_does_not_stop_a_resume(scenario, tmp_path, monkeypatch):
    edysgrid.run(edysgrid.load(scenario, years=1), tmp_path / "run", progress=False)
    unlink = os.unlink

    def refuse(path, **keys):
        if Path(path).name == "biomass_by_landscape.csv":
            raise PermissionError(13, "Access is denied", str(path))
        unlink(path, **keys)

    monkeypatch.setattr(os, "unlink", refuse)
    monkeypatch.setattr(files, "PAUSES_S", ())
    assert edysgrid.run(scenario, tmp_path / "run", resume=True, progress=False).sizes["time"] == 2
    assert "\n2001," in (tmp_path / "run/tables/biomass_by_landscape.csv").read_text()
