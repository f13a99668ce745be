"""The worked example of docs/architecture.md, in a copy of the package. Its soil carries nine values, and not eight."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import edysgrid
from tests.release.test_stored_runs import STORED, rain_mm

pytestmark = pytest.mark.full
ROOT = Path(__file__).parents[2]
SULFUR = ["sulfate", "sulfur_in_rain", "sulfur_deposited", "sulfur_eroded", "sulfur_leached", "sulfur_residual"]


def apply_example(root):
    (diff,) = re.findall(r"```diff\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8"), re.DOTALL)
    for part in diff.split("--- ")[1:]:
        name, *changes = part.splitlines()
        lines = (root / name).read_text("utf-8").splitlines()
        at = 0
        for change in changes:
            if change.startswith("+"):
                lines.insert(at := at + 1, change[1:])
            else:
                (at,) = (number for number, line in enumerate(lines) if line == change[1:])
                if change.startswith("-"):
                    del lines[at]
                    at -= 1
        (root / name).write_text("\n".join(lines) + "\n", "utf-8")


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    """The command of the changed package, to be run in a copy of the stored folders."""
    root = tmp_path_factory.mktemp("changed")
    shutil.copytree(ROOT / "edysgrid", root / "edysgrid", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(STORED, root / "stored")
    apply_example(root)

    def run(scenario, out, *options):
        command = [sys.executable, "-m", "edysgrid", "run", scenario, "--out", out, *options]
        environment = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(root / "cache")}
        subprocess.run(command, cwd=root / "stored", env=environment, check=True)
        return root / "stored" / out

    return run


@pytest.mark.parametrize("resolution", ["cell", "plot"])
def test_the_pool_leaches_erodes_and_is_budgeted_and_changes_nothing_else(changed, tmp_path, resolution):
    others = ["soil_water", "mineral_nitrogen", "humus", "elevation_change", "aboveground_biomass"]
    keys = {"resolution": resolution, "weather.precipitation_factor": 4, "output.variables": others}
    sulfur = {"constants.rain_sulfur_g_m2_mm": 0.001, "output.variables": others + SULFUR}
    out = changed("inputs", resolution, *(f"--set={key}={value!r}" for key, value in (keys | sulfur).items()))
    results = edysgrid.open_results(out).load()
    assert float(results.sulfur_in_rain[0].min()) == approx(4 * rain_mm(2000) * 0.001)
    assert min(results[name].max() for name in ("sulfur_leached", "sulfur_eroded", "sulfur_deposited")) > 0
    assert results.sulfate.sel(layer=10).max() > 0
    net = (results.sulfur_in_rain + results.sulfur_deposited - results.sulfur_eroded - results.sulfur_leached).sum(
        "time"
    )
    np.testing.assert_allclose(results.sulfate[-1].sum("layer"), net, atol=1e-9)
    ledger = pd.read_csv(out / "tables/transport.csv").query("material == 'sulfur'")
    assert ledger["crossed_edge"].sum() == approx(float((results.sulfur_eroded - results.sulfur_deposited).sum()) / 10)
    unchanged = edysgrid.run(edysgrid.load(STORED / "inputs", **keys), tmp_path, progress=False)
    xr.testing.assert_equal(results[others], unchanged)


@pytest.mark.parametrize("name", ["0.1.0/edys-cell", "0.1.0/edys-plot", "format-1-cell", "format-1-plot"])
def test_released_runs_still_resume(changed, name):
    out = changed(f"{name}/resolved-scenario.toml", name, "--resume", "--set=years=2")
    assert "Resumed from the end of 2000" in (out / "run.log").read_text()
    assert float(edysgrid.open_results(out).precipitation[1].min()) == approx(rain_mm(2001))
    assert "sulfur" in set(edysgrid.open_table(out, "residuals")["budget"])
