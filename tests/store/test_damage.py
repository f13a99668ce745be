"""A run folder is whole, or says that it is not."""

import re
import shutil

import pandas as pd
import pytest
import xarray as xr

import edysgrid
from edysgrid.store.results.writing import ResultWriter
from tests.release.test_stored_runs import STORED
from tests.scenarios import as_format_1, assert_same_run, contents, write_scenario

pytestmark = pytest.mark.long

KEYS = {"engine.tile": 2, "output.variables": ["runoff", "aboveground_biomass"], "output.by": ["landscape"]}


def alter(path):
    """So that JSON stays valid, its last digit is changed."""
    content = bytearray(path.read_bytes())
    digits = [found.start() for found in re.finditer(rb"[1-8]", content)] if content.startswith(b"{") else []
    if digits:
        content[digits[-1]] += 1
    else:
        content[len(content) // 2] ^= 1
    path.write_bytes(content)


DAMAGE = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3]),
    "altered": alter,
}


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    """One of its three tiles is outside the domain, so its chunks are rightly absent."""
    folder = tmp_path_factory.mktemp("small")
    return write_scenario(folder, grid=[[1, 1, 0, 0, 1]], elevation=[[5, 4, 3, 2, 1]], years=3)


@pytest.fixture(scope="module")
def whole(scenario, tmp_path_factory):
    runs = {resolution: tmp_path_factory.mktemp(resolution) for resolution in ("cell", "plot")}
    for resolution, out in runs.items():
        edysgrid.run(edysgrid.load(scenario, years=2, resolution=resolution, **KEYS), out, progress=False)
    return runs


@pytest.fixture
def run(whole, tmp_path):
    return shutil.copytree(whole["cell"], tmp_path / "run")


def resume(scenario, run, **keys):
    return edysgrid.run(edysgrid.load(scenario, **KEYS | keys), run, resume=True, progress=False)


def numbers_in(run):
    files = [path for path in sorted(run.rglob("*")) if path.is_file() and not path.name.startswith(".edysgrid")]
    return [path for path in files if path.parent.name != "tables" and path.suffix not in (".log", ".toml")]


def read_or_refused(read, same, path):
    try:
        found = read()
    except edysgrid.InputError as error:
        assert path.name in str(error)
    else:
        same(found)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("resolution", ["cell", "plot"])
def test_damage_to_any_file_is_named_and_never_gives_other_numbers(whole, tmp_path, command, resolution, damage):
    run = shutil.copytree(whole[resolution], tmp_path / "run")
    results, tables = edysgrid.open_results(run).load(), ("hydrology", "residuals")
    frames = {name: edysgrid.open_table(run, name) for name in tables}
    assert command("verify", run).exit_code == 0
    files = numbers_in(run)
    assert len(files) > 60
    for path in files:
        content = path.read_bytes()
        DAMAGE[damage](path)
        done = command("verify", run)
        assert (done.exit_code, str(path) in done.stderr) == (2, True), path
        if "checkpoints" not in path.parts:
            read_or_refused(
                lambda: edysgrid.open_results(run).load(), lambda f: xr.testing.assert_identical(f, results), path
            )
            for name, frame in frames.items():
                read_or_refused(
                    lambda n=name: edysgrid.open_table(run, n),
                    lambda f, e=frame: pd.testing.assert_frame_equal(f, e),
                    path,
                )
        path.write_bytes(content)


@pytest.mark.parametrize(
    ("name", "commands"),
    [
        ("results.zarr/runoff/1.0.2", ["export", "run"]),
        ("checksums/2000.json", ["export", "tables", "report", "run"]),
        ("summaries/2000.npz", ["tables", "report", "run"]),
        ("summaries/2001.json", ["tables", "run"]),
        ("checkpoints/2001.zarr/0-2/plants/zarr.json", ["run"]),
        ("run.json", ["export", "tables", "report", "run"]),
    ],
)
def test_each_command_that_needs_a_damaged_file_names_it(scenario, run, tmp_path, command, name, commands):
    alter(run / name)
    before = contents(run, but="run.log")
    sets = [word for key, value in KEYS.items() for word in ("--set", f"{key}={value}")]
    arguments = {
        "export": [run, "runoff", "--time", "all", "--out", tmp_path / "runoff.nc"],
        "tables": [run, "--out", tmp_path / "tables"],
        "report": [run],
        "run": [scenario, "--out", run, "--resume", *sets],
    }
    for each in commands:
        done = command(each, *arguments[each])
        assert (done.exit_code, str(run / name) in done.stderr) == (2, True), each
    assert contents(run, but="run.log") == before
    assert not (tmp_path / "runoff.nc").exists()


def test_a_chunk_of_another_year_or_outside_the_domain_is_not_taken(run, whole):
    shutil.copy(run / "results.zarr/runoff/0.0.0", run / "results.zarr/runoff/0.0.1")
    xr.testing.assert_identical(edysgrid.open_results(run), edysgrid.open_results(whole["cell"]))
    shutil.copy(run / "results.zarr/aboveground_biomass/0.0.0.0", run / "results.zarr/aboveground_biomass/1.0.0.0")
    results = edysgrid.open_results(run)
    assert results["aboveground_biomass"][0].sum() > 0
    with pytest.raises(edysgrid.InputError, match="It is of 2001, and other years are not affected"):
        results["aboveground_biomass"][1].load()


def test_the_mends_that_the_messages_give_work(scenario, run, whole, command):
    (run / "results.zarr/runoff/1.0.0").unlink()
    assert "move away the checkpoints after 2000 and pass --resume" in command("verify", run).stderr
    shutil.rmtree(run / "checkpoints/2001.zarr")
    for name in ("summaries/legend.json", "summaries/cells.npz", "results.zarr/.zmetadata"):
        (run / name).write_text("{")
    resume(scenario, run, years=2)
    assert command("verify", run).exit_code == 0
    assert_same_run(run, whole["cell"])
    (run / "run.json").write_text("")
    assert command("run", run / "resolved-scenario.toml", "--out", run, "--overwrite").exit_code == 0
    assert_same_run(run, whole["cell"])


def test_a_damaged_checkpoint_is_no_initial_state(scenario, run):
    alter(run / "checkpoints/2001.zarr/0-0/columns/zarr.json")
    with pytest.raises(edysgrid.InputError, match=r"columns/zarr\.json is damaged"):
        edysgrid.load(scenario, initial_state=run)


def test_tables_reports_and_logs_are_the_users_to_change(scenario, run, whole, command, tmp_path):
    (run / "tables/residuals.csv").write_text("month;budget\nJan-00;water\n")
    (run / "tables/transport.csv").unlink()
    (run / "tables/hydrology_by_landscape.csv").write_bytes(b"\xff\xfe")
    (run / "run.log").write_bytes(b"\xff")
    (run / "resolved-scenario.toml").write_text("[")
    assert [command(*words).exit_code for words in (["verify", run], ["tables", run, "--out", tmp_path])] == [0, 0]
    pd.testing.assert_frame_equal(*(edysgrid.open_table(each, "residuals") for each in (run, whole["cell"])))
    resume(scenario, run, years=2)
    assert_same_run(run, whole["cell"])


@pytest.mark.parametrize("damage", ["deleted", "emptied", "cut short"])
@pytest.mark.parametrize(
    "name",
    ["results.zarr/runoff/0.0.2", "results.zarr/x/0", "summaries/2000.npz", "checkpoints/2000.zarr/0-0/plants/c.0.0"],
)
def test_format_1_has_no_checksums_but_a_lost_file_is_noticed(run, command, name, damage):
    assert "no checksums up to 2001" in command("verify", as_format_1(run)).stdout
    DAMAGE[damage](run / name)
    done = command("verify", run)
    assert (done.exit_code, name.partition("/plants")[0].removesuffix("/0-0") in done.stderr) == (2, True)
    if "checkpoints" not in name:
        with pytest.raises(edysgrid.InputError, match=name):
            edysgrid.open_results(run).load()
            edysgrid.open_table(run, "hydrology")


def test_format_1_goes_on_with_checksums_and_without_a_table_that_was_changed(scenario, run, command):
    first_years = (as_format_1(run) / "tables/transport.csv").read_text()
    (run / "tables/transport.csv").write_text("mine")
    resume(scenario, run)
    assert (run / "tables/transport.csv").read_text() == "mine"
    (run / "tables/residuals.csv").unlink()
    assert edysgrid.open_table(run, "residuals")["month"].nunique() == 36
    with pytest.raises(edysgrid.InputError, match="no other copy"):
        edysgrid.open_table(run, "transport")
    assert command("report", run).exit_code == 0
    (run / "tables/transport.csv").write_text(first_years)
    assert edysgrid.open_table(run, "transport")["month"].max().startswith("2002")
    assert command("verify", run).exit_code == 0
    alter(run / "results.zarr/runoff/2.0.0")
    assert command("verify", run).exit_code == 2


def test_every_stored_folder_verifies(command):
    folders = [path.parent for name in ("run.json", "ensemble.json") for path in STORED.rglob(name)]
    assert len(folders) > 14
    assert [done.stderr for folder in folders if (done := command("verify", folder)).exit_code] == []


def test_an_ensemble_is_not_summed_up_without_a_damaged_member(scenario, tmp_path, command):
    edysgrid.run_ensemble(edysgrid.load(scenario, years=1, **KEYS), tmp_path, seeds=[1, 2], progress=False)
    assert command("verify", tmp_path).exit_code == 0
    for path, damage in ((tmp_path / "members/2/run.json", "deleted"), (tmp_path / "ensemble.json", "altered")):
        DAMAGE[damage](path)
        for each in ("verify", "report"):
            assert str(path) in command(each, tmp_path).stderr
    shutil.rmtree(tmp_path / "members/2")
    (tmp_path / "ensemble.json").unlink()
    assert "ensemble.json is missing" in command("verify", tmp_path).stderr
    edysgrid.run_ensemble(edysgrid.load(scenario, years=1, **KEYS), tmp_path, seeds=[1, 2], resume=True, progress=False)
    assert command("verify", tmp_path).exit_code == 0


def test_a_checkpoint_of_another_run_or_year_is_not_taken(scenario, run, tmp_path, command):
    drier = edysgrid.load(scenario, years=2, **KEYS | {"weather.precipitation_factor": 0.2})
    edysgrid.run(drier, tmp_path / "drier", progress=False)
    for source in (tmp_path / "drier/checkpoints/2001.zarr", run / "checkpoints/2000.zarr"):
        shutil.copytree(source, run / "checkpoints/2001.zarr", dirs_exist_ok=True)
        assert "another run or year" in command("verify", run).stderr
        with pytest.raises(edysgrid.InputError, match="another run or year"):
            resume(scenario, run)


def test_results_that_were_opened_before_an_overwrite_say_so(scenario, run):
    results = edysgrid.open_results(run)
    edysgrid.run(
        edysgrid.load(scenario, **KEYS | {"weather.precipitation_factor": 0.2}), run, overwrite=True, progress=False
    )
    with pytest.raises(edysgrid.InputError, match="has been replaced since it was opened"):
        results.load()


def test_a_run_that_is_going_on_is_not_called_damaged(scenario, run, command, monkeypatch):
    """It is checked between its commit and the lengthening of its arrays."""
    publish, found = ResultWriter.publish, []

    def after_checking(*arguments, **keys):
        found.append(command("verify", run).exit_code if not keys else 0)
        publish(*arguments, **keys)

    shutil.rmtree(run)
    monkeypatch.setattr(ResultWriter, "publish", after_checking)
    edysgrid.run(edysgrid.load(scenario, **KEYS), run, progress=False)
    assert found[:-1] == [0, 0, 0, 0]
