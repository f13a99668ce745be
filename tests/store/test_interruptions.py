"""Real processes that are killed, stopped or starved of disk, on a scenario with fire and every kind of management."""

import shlex
import shutil
import signal

import pytest
import xarray as xr

import edysgrid
from tests.processes import FILL_DISK, KILL, KILL_WHILE_WRITING, finish, start, wait_until
from tests.scenarios import MEADOW, as_format_1, assert_same_run, contents, edit, write_hillside, write_scenario

KEYS = {"engine.tile": 5, "engine.checkpoints_kept": 1, "output.month": 6}


def arguments(scenario, out, *more, **keys):
    sets = (word for key, value in (KEYS | keys).items() for word in ("--set", f"{key}={value}"))
    return ["run", scenario, "--out", out, *sets, *more]


def run(scenario, out, resume=False, **keys):
    return edysgrid.run(edysgrid.load(scenario, **KEYS | keys), out, resume=resume, progress=False)


@pytest.fixture(scope="module")
def unbroken(estate, tmp_path_factory):
    folders = {resolution: tmp_path_factory.mktemp(resolution) for resolution in ("cell", "plot")}
    for resolution, folder in folders.items():
        assert run(estate, folder, resolution=resolution)["burned"].sum() > 0
    return folders


@pytest.fixture(scope="module")
def first_year(estate, tmp_path_factory):
    folder = tmp_path_factory.mktemp("first-year")
    run(estate, folder, years=1)
    return folder


def assert_shows_only_finished_years(out, whole):
    """To edysgrid's reader, and to plain xarray."""
    if (out / "results.zarr/.zmetadata").exists():
        plain, expected = (xr.open_zarr(folder / "results.zarr") for folder in (out, whole))
        if "column" not in plain.dims:
            xr.testing.assert_equal(plain, expected.isel(time=slice(plain.sizes["time"])))
    try:
        shown = edysgrid.open_results(out)
    except edysgrid.InputError as error:
        assert "not finished its first year" in str(error) or "holds no run" in str(error)
    else:
        xr.testing.assert_equal(shown, edysgrid.open_results(whole).isel(time=slice(shown.sizes["time"])))


@pytest.mark.parametrize(
    ("at", "act", "resolution"),
    [
        (("open *run.json.partial", 1), KILL_WHILE_WRITING, "cell"),
        (("open *results.zarr*", 20), KILL, "cell"),
        (("open *soil_water/1.*", 3), KILL_WHILE_WRITING, "cell"),
        (("open *2001.zarr*plants/c*", 2), KILL_WHILE_WRITING, "cell"),
        (("open *herbivory.csv.partial", 2), KILL_WHILE_WRITING, "cell"),
        (("os.rename *run.json.partial", 5), KILL, "plot"),
        (("os.rename *runoff/.zarray.partial", 4), KILL, "plot"),
        (("os.remove zarr.json", 2), KILL, "cell"),
    ],
)
@pytest.mark.long
def test_a_killed_run_resumes_to_the_same_results(estate, unbroken, tmp_path, at, act, resolution):
    status, errors = finish(start(*arguments(estate, tmp_path, resolution=resolution), at=at, act=act))
    assert status in (-signal.SIGKILL, -signal.SIGXFSZ), errors
    assert_shows_only_finished_years(tmp_path, unbroken[resolution])
    run(estate, tmp_path, resume=True, resolution=resolution)
    assert_same_run(tmp_path, unbroken[resolution])
    assert all((path / "zarr.json").exists() for path in (tmp_path / "checkpoints").iterdir())


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
@pytest.mark.long
def test_a_stopped_run_prints_the_command_that_resumes_it(estate, unbroken, tmp_path, command, stop):
    out, act = tmp_path / "it's a $folder", f"os.kill(os.getpid(), signal.{stop})"
    status, errors = finish(start(*arguments(estate, out, "--overwrite"), at=("open *soil_water/1.*", 1), act=act))
    assert (status, "Traceback" in errors) == (130, False)
    assert edysgrid.open_results(out).sizes["time"] == 1
    assert command(*shlex.split(errors.splitlines()[-1])[1:]).exit_code == 0
    assert_same_run(out, unbroken["cell"])


@pytest.mark.parametrize("resolution", ["cell", "plot"])
@pytest.mark.long
def test_a_finished_run_is_extended(estate, unbroken, tmp_path, resolution):
    run(estate, tmp_path, years=1, resolution=resolution)
    assert finish(start(*arguments(estate, tmp_path, "--resume", resolution=resolution)))[0] == 0
    assert_same_run(tmp_path, unbroken[resolution])
    assert edysgrid.load(tmp_path / "resolved-scenario.toml").years == 2
    with pytest.raises(edysgrid.InputError, match="has done 2 years"):
        run(estate, tmp_path, resume=True, years=1, resolution=resolution)


@pytest.mark.parametrize("at", ["open *soil_water/1.*", "open *2001.zarr*columns/c*"])
@pytest.mark.long
def test_a_full_disk_loses_nothing(estate, unbroken, tmp_path, at):
    status, errors = finish(start(*arguments(estate, tmp_path), at=(at, 1), act=FILL_DISK))
    assert (status, "Traceback" in errors) == (2, False)
    assert "Free some space, and then pass --resume" in errors
    assert [path.name for path in (tmp_path / "checkpoints").iterdir()] == ["2000.zarr"]
    assert_shows_only_finished_years(tmp_path, unbroken["cell"])
    run(estate, tmp_path, resume=True)
    assert_same_run(tmp_path, unbroken["cell"])


@pytest.mark.long
def test_a_second_run_into_the_folder_is_refused_and_the_first_goes_on(estate, unbroken, tmp_path, command):
    out, paused = tmp_path / "run", tmp_path / "paused"
    wait = f"os.mkdir({str(paused)!r})\nwhile os.path.exists({str(paused)!r}): time.sleep(0.01)"
    first = start(*arguments(estate, out), at=("open *soil_water/1.*", 1), act=wait)
    wait_until(paused.exists)
    refusals = [command(*arguments(estate, out, *flag)) for flag in ([], ["--resume"], ["--overwrite"])]
    paused.rmdir()
    assert finish(first)[0] == 0
    assert [(done.exit_code, "in use by a run" in done.stderr) for done in refusals] == [(2, True)] * 3
    assert_same_run(out, unbroken["cell"])


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


DAMAGE = {
    "a flipped bit": lambda path: flip_a_bit(path / "1-1/plants/c.0.0"),
    "a short chunk": lambda path: (path / "0-1/columns/c.0.0").write_bytes(b"12"),
    "a missing chunk": lambda path: (path / "0-0/first_plant/c.0").unlink(),
    "a missing tile": lambda path: shutil.rmtree(path / "1-0"),
    "no seal": lambda path: (path / "zarr.json").unlink(),
    "garbled metadata": lambda path: (path / "0-0/plants/zarr.json").write_text("{"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_checkpoint_is_refused_and_nothing_changes(estate, first_year, tmp_path, command, damage):
    out = shutil.copytree(first_year, tmp_path / "run")
    DAMAGE[damage](out / "checkpoints/2000.zarr")
    before, resume = contents(out, but="run.log"), arguments(estate, out, "--resume")
    if damage == "a flipped bit":
        status, errors = finish(start(*resume))
    else:
        status, errors = (done := command(*resume)).exit_code, done.stderr
    assert (status, "2000.zarr" in errors, "damaged or incomplete" in errors) == (2, True, True)
    assert contents(out, but="run.log") == before


@pytest.mark.parametrize("lost", ["results.zarr/runoff/0.1.0", "results.zarr/x/0", "summaries/2000.npz"])
def test_a_run_that_has_lost_results_is_not_extended(estate, first_year, tmp_path, lost):
    out = shutil.copytree(first_year, tmp_path / "run")
    (out / lost).unlink()
    with pytest.raises(edysgrid.InputError, match="missing"):
        run(estate, out, resume=True)


def test_a_checkpoint_from_a_backup_can_stand_in_for_a_damaged_one(estate, unbroken, first_year, tmp_path):
    out = shutil.copytree(unbroken["cell"], tmp_path / "run")
    DAMAGE["a missing tile"](out / "checkpoints/2001.zarr")
    shutil.copytree(first_year / "checkpoints/2000.zarr", out / "checkpoints/2000.zarr")
    with pytest.raises(edysgrid.InputError, match="damaged"):
        run(estate, out, resume=True)
    shutil.rmtree(out / "checkpoints/2001.zarr")
    run(estate, out, resume=True)
    assert_same_run(out, unbroken["cell"])


def test_an_ensemble_with_changed_inputs_runs_no_member(tmp_path):
    scenario = write_hillside(tmp_path, years=1)
    edysgrid.run_ensemble(scenario, tmp_path / "out", seeds=[1, 2], progress=False)
    shutil.rmtree(tmp_path / "out/members/1")
    edit(tmp_path / "biomass.csv", "120", "121")
    with pytest.raises(edysgrid.InputError, match="has changed"):
        edysgrid.run_ensemble(scenario, tmp_path / "out", seeds=[1, 2], resume=True, progress=False)
    assert not (tmp_path / "out/members/1").exists()


def test_changed_inputs_are_refused_and_nothing_changes(tmp_path):
    scenario = write_hillside(tmp_path)
    run(scenario, tmp_path / "run", years=1)
    before = contents(tmp_path / "run")
    for keys in ({"weather.precipitation_factor": 2}, {"parameters": "owens-valley-calibrated"}, {"spin_up_years": 1}):
        with pytest.raises(edysgrid.InputError, match=r" was .* in this run"):
            run(scenario, tmp_path / "run", resume=True, **keys)
    edit(tmp_path / "biomass.csv", "120", "121")
    status, errors = finish(start(*arguments(scenario, tmp_path / "run", "--resume")))
    assert (status, "landscape.biomass has changed" in errors) == (2, True)
    assert contents(tmp_path / "run") == before


@pytest.mark.parametrize("is_format_1", [False, True])
def test_a_weather_file_may_be_lengthened_but_not_changed(tmp_path, is_format_1):
    scenario = write_scenario(tmp_path, years=2, output={"variables": ["runoff"], "by": ["landscape"]})
    run(scenario, tmp_path / "whole")
    longer = (weather := tmp_path / "weather.csv").read_text()
    weather.write_text(longer[: longer.index("2001-02-01")])
    run(scenario, tmp_path / "run", years=1)
    if is_format_1:
        as_format_1(tmp_path / "run")
    weather.write_text(longer.replace("2000-08-15,90", "2000-08-15,80"))
    with pytest.raises(edysgrid.InputError, match=r"weather\.file has changed"):
        run(scenario, tmp_path / "run", resume=True)
    weather.write_text(longer if is_format_1 else f"Downloaded again\n{longer}")
    results = run(scenario, tmp_path / "run", resume=True)
    xr.testing.assert_identical(results, edysgrid.open_results(tmp_path / "whole"))


def test_a_longer_record_may_not_change_the_years_that_a_run_cycled_through(tmp_path):
    scenario = write_scenario(tmp_path, years=2, rain=lambda days: days.year - 1999.0, weather={"cycle": True})
    longer = (weather := tmp_path / "weather.csv").read_text()
    weather.write_text(longer[: longer.index("2001-01-01")])
    run(scenario, tmp_path / "run")
    weather.write_text(longer)
    with pytest.raises(edysgrid.InputError, match="gives other weather for 2001"):
        run(scenario, tmp_path / "run", resume=True, years=3)


def test_lengthened_gauges_may_not_change_places(tmp_path):
    scenario = write_scenario(tmp_path, {1: (139, MEADOW), 2: (139, MEADOW)}, years=2)
    (tmp_path / "plots.csv").write_text("plot,soil,gauge\n1,139,1\n2,139,2\n")
    wet = (tmp_path / "weather.csv").read_text()
    keys, texts = (
        {"weather.file": None, "weather.gauges": {1: "a.csv", 2: "b.csv"}},
        (wet, wet.replace(",20.0", ",5.0")),
    )
    for name, text in zip("ab", texts, strict=True):
        (tmp_path / f"{name}.csv").write_text(text[: text.index("2001-01-01")])
    run(scenario, tmp_path / "run", years=1, **keys)
    for name, text in zip("ba", texts, strict=True):
        (tmp_path / f"{name}.csv").write_text(text)
    with pytest.raises(edysgrid.InputError, match="gives other weather for 2000"):
        run(scenario, tmp_path / "run", resume=True, **keys)
