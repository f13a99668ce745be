import pickle

import numba
import pytest

from edysgrid.edys.plants.tissue import clamp
from edysgrid.engine.jit import compiled


def test_a_kernel_travels_to_workers_by_name():
    assert pickle.loads(pickle.dumps(clamp)) is clamp


def test_a_change_to_any_file_of_a_model_gives_it_a_new_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "_PACKAGE", tmp_path)
    (tmp_path / "model").mkdir()
    hashes = set()
    for text in ("rate = 1", "rate = 2"):
        (tmp_path / "model/helper.py").write_text(text)
        hashes.add(compiled._source_hash("model"))
    assert len(hashes) == 2


def test_a_kernel_runs_where_no_cache_can_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "file"))
    assert compiled.kernel(clamp.__wrapped__)(1.5) == 1


@pytest.mark.parametrize("is_edited", [False, True])
def test_code_that_was_imported_before_an_edit_is_not_cached(tmp_path, monkeypatch, is_edited):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    imported = compiled.kernel(clamp.__wrapped__)
    if is_edited:
        monkeypatch.setattr(compiled, "_source_hash", lambda subpackage: "edited")
    assert imported(1.5) == 1
    assert bool(list(tmp_path.rglob("*.nbi"))) != is_edited
