import pytest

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
