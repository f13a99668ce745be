"""Windows is imitated, by what Python's `tempfile` and `os` say of it."""

import errno
import os
import stat
import tempfile
import types
from pathlib import Path

import numba
import pytest

from edysgrid.edys.calibration.folder import CalibrationFolder
from edysgrid.engine.execution.tile_store import TileStore
from edysgrid.engine.jit.compiled import _cache_folder
from edysgrid.engine.scratch import scratch_file, scratch_folder
from edysgrid.errors import InputError
from edysgrid.leaching.groundwater.solution import _workspace

O_TEMPORARY = 1 << 30


@pytest.fixture
def windows(monkeypatch):
    """A file that is opened with O_TEMPORARY goes by itself."""
    really_open = os.open

    def open_file(path, flags, *others, **named):
        descriptor = really_open(path, flags & ~O_TEMPORARY, *others, **named)
        if flags & O_TEMPORARY:
            Path(path).unlink()
        return descriptor

    monkeypatch.setattr(os, "O_TEMPORARY", O_TEMPORARY, raising=False)
    monkeypatch.setattr(os, "open", open_file)


@pytest.fixture
def denied(windows, tmp_path, monkeypatch):
    """A folder in which nothing new can be made, though `os.access` says that it can."""
    tries = []

    def refusing(make):
        def refuse(path, *others, **named):
            if not Path(path).is_relative_to(tmp_path) or (Path(path).exists() and make is really_mkdir):
                return make(path, *others, **named)
            tries.append(path)
            assert len(tries) < 20, "It would go on trying for days."
            raise PermissionError(errno.EACCES, "Access is denied")

        return refuse

    (tmp_path / "report").mkdir()
    really_mkdir = os.mkdir
    for name in ("open", "mkdir"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    monkeypatch.setattr(tempfile, "_os", types.SimpleNamespace(**vars(os) | {"name": "nt"}))
    return tmp_path


def test_the_imitation_traps_tempfile(denied):
    with pytest.raises(AssertionError, match="for days"):
        tempfile.TemporaryFile(dir=denied).close()


def test_a_calibration_is_refused_a_folder_that_denies_writing(denied):
    with pytest.raises(InputError, match=r"cannot write here \(Access is denied"):
        CalibrationFolder(denied).check_free(False, [])


def test_tiles_are_refused_a_folder_that_denies_writing(denied):
    with pytest.raises(InputError, match=r"cannot keep the tiles.*Access is denied"):
        TileStore(0, denied).put(0, types.SimpleNamespace(nbytes=1))


def test_modflow_is_refused_a_folder_that_denies_writing(denied):
    with pytest.raises(InputError, match=r"cannot write here \(Access is denied"), _workspace(str(denied)):
        pass


def test_kernels_go_uncached_if_their_folder_denies_writing(tmp_path, monkeypatch, request):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert _cache_folder(["sources"])
    request.getfixturevalue("denied")
    assert _cache_folder(["sources"]) == ""


def test_a_scratch_file_holds_its_bytes_and_leaves_nothing(windows, tmp_path):
    with scratch_file(tmp_path) as file:
        file.write(b"a\r\nb\x1a")
        file.seek(0)
        assert file.read() == b"a\r\nb\x1a"
    assert not list(tmp_path.iterdir())


def test_folders_are_as_open_as_any_other_in_their_place_but_private_in_the_systems(tmp_path):
    before = os.umask(0o022)
    try:
        with scratch_folder(tmp_path) as beside, _workspace(str(tmp_path)) as kept, scratch_folder() as private:
            modes = [stat.S_IMODE(folder.stat().st_mode) for folder in (beside, kept, private)]
    finally:
        os.umask(before)
    assert modes == [0o755, 0o755, 0o700]


def test_a_scratch_folder_goes_even_after_an_error(tmp_path):
    with pytest.raises(ZeroDivisionError), scratch_folder(tmp_path, ".export-") as folder:
        assert (folder.parent, folder.name[:8]) == (tmp_path, ".export-")
        (folder / "half.tif").write_text("half")
        raise ZeroDivisionError
    assert not list(tmp_path.iterdir())
