import pytest
import rasterio
import xarray as xr

import edysgrid


@pytest.mark.parametrize(("name", "years"), [("blackrock", 1), ("mammoth", 1), ("owens-parcels", 40)])
def test_a_real_scenario_runs_as_it_stands(shared, tmp_path, name, years):
    results = edysgrid.run(edysgrid.load(shared / "scenarios" / name, years=years), tmp_path, progress=False).load()
    inside = results["precipitation"].isel(time=0).notnull().to_numpy()
    for variable, array in results.items():
        values = array.to_numpy()[:, inside]
        if variable.endswith("_residual"):
            assert abs(values).max() < 1e-6, variable
        elif variable != "elevation_change":
            assert values.min() >= 0, variable


def test_managed_blackrock_against_the_plain_run(shared, tmp_path):
    folder = shared / "scenarios/blackrock"
    output = {"every": "month", "variables": ["aboveground_biomass", "live_clippable_biomass", "burned", "litter"]}
    managed, plain = (
        edysgrid.run(
            edysgrid.load(folder / name, years=2, resolution="plot", output=output), tmp_path / name, progress=False
        )
        for name in ("managed.toml", "scenario.toml")
    )
    with rasterio.open(folder / "units.tif") as raster:
        units = xr.DataArray(raster.read(1), dims=("y", "x"))

    def in_unit(unit, name, month, **chosen):
        values = (run[name].sel(time=month, **chosen).where(units == unit) for run in (managed, plain))
        return [float(array.mean(["y", "x"]).sum()) for array in values]

    assert [in_unit(unit, "burned", "1986-03")[0] for unit in (1, 2, 3, 4)] == [1, 0, 0, 0]
    burned, unburned = in_unit(1, "aboveground_biomass", "1986-03")
    assert burned < 0.5 * unburned
    assert in_unit(1, "aboveground_biomass", "1986-09")[0] > 1.5 * burned
    grazed, ungrazed = in_unit(4, "live_clippable_biomass", "1986-04", species=["DISP", "LETR", "SPAI"])
    assert grazed < 0.95 * ungrazed


@pytest.mark.full
@pytest.mark.parametrize("name", ["blackrock/managed.toml", "mammoth"])
def test_every_year_of_a_real_scenario_closes_its_budgets(shared, tmp_path, name):
    scenario = edysgrid.load(shared / "scenarios" / name)
    results = edysgrid.run(scenario, tmp_path, progress=False)
    assert results.sizes["time"] == scenario.years
    for budget in ("water", "nitrogen", "biomass"):
        assert abs(results[f"{budget}_residual"]).max() < 1e-6
    assert results["soil_water"].min() >= 0
