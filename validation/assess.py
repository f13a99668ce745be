"""Print the tables of docs/validation.md, and draw its figures.

python validation/assess.py ../shared CALIBRATION_FOLDER --figures docs/figures
"""

import tempfile
from pathlib import Path

import click
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import edysgrid
from edysgrid.edys.calibration.scores import score

GROUPS = {"perennial_pct": "black", "grass_pct": "tab:green", "shrub_pct": "tab:brown"}
DEPTH_CLASSES_M = [-np.inf, 1, 2, 3, 4, 6, np.inf]
FLUXES = ["interception", "evaporation", "transpiration"]


def read_depths(shared: Path) -> pd.DataFrame:
    """The scenario's table, which has no gaps."""
    folder = shared / "scenarios/owens-parcels"
    depth = pd.read_csv(folder / "depth_to_water.csv").merge(pd.read_csv(folder / "plots.csv"))
    return depth.rename(columns={"name": "parcel", "depth_m": "dtw_m"})[["parcel", "year", "dtw_m"]]


def read_predictions(shared: Path, calibration: Path) -> pd.DataFrame:
    """The calibration's own table, with each parcel's community, depth to water and rain."""
    table = pd.read_csv(calibration / "report/predictions.csv").rename(columns={"name": "parcel"})
    depth = read_depths(shared)
    first_depth = depth.query("year <= 1987").groupby("parcel")["dtw_m"].mean().rename("first_dtw_m")
    rain = pd.read_csv(shared / "owens/water_year_precipitation.csv")
    last_rain = rain.assign(year=rain["year"] + 1).rename(columns={"precip_wy_mm": "last_precip_wy_mm"})
    communities = pd.read_csv(shared / "owens/parcels.csv")[["parcel", "community"]]
    for more in (depth, first_depth.reset_index(), rain, last_rain, communities):
        table = table.merge(more, how="left", validate="m:1")
    # The gridded rain has gaps, which take the year's mean over the other parcels.
    for name in ("precip_wy_mm", "last_precip_wy_mm"):
        table[name] = table[name].fillna(table.groupby("year")[name].transform("mean"))
    return table.assign(regression=regression(table))


def regression(table: pd.DataFrame) -> pd.Series:
    """Linear in inventory cover, log depth now and at first, and two years' rain; held out in the same folds."""
    logs = np.log(table[["dtw_m", "first_dtw_m"]].clip(lower=0.1))
    terms = pd.concat([table[["no_change", "precip_wy_mm", "last_precip_wy_mm"]], logs], axis=1).assign(one=1)
    predicted = pd.Series(np.nan, table.index)
    for (measure, fold), held_out in table.groupby(["measure", "fold"]):
        rest = (table["measure"] == measure) & (table["fold"] != fold)
        slopes = np.linalg.lstsq(terms[rest], table["observed"][rest])[0]
        predicted[held_out.index] = terms.loc[held_out.index] @ slopes
    return predicted


def water_use(shared: Path, parameters: str) -> pd.DataFrame:
    """Mean yearly evapotranspiration of all 121 parcels."""
    output = {"variables": [*FLUXES, "water_table_depth"]}
    scenario = edysgrid.load(shared / "scenarios/owens-parcels", parameters=parameters, output=output)
    with tempfile.TemporaryDirectory() as folder:
        means = edysgrid.run(scenario, folder, progress=False).mean("time").to_dataframe()
    total, community = means[FLUXES].sum(axis=1), means["community"]
    kinds = {
        "meadow": (total[community.str.contains("Meadow") & (means["water_table_depth"] < 2.5)], 400, 950),
        "scrub": (total[community.str.contains("Scrub")], 130, 450),
    }
    return pd.DataFrame(
        {
            kind: [len(mm), mm.between(low, high).sum(), mm.min(), mm.mean(), mm.max()]
            for kind, (mm, low, high) in kinds.items()
        },
        ["parcels", "inside", "least", "mean", "most"],
    ).T.round()


def draw_agreement(table: pd.DataFrame, path: Path) -> None:
    figure, axes = plt.subplot_mosaic([list(GROUPS), ["years"] * 3], figsize=(10, 6.5), layout="constrained")
    for measure, colour in GROUPS.items():
        values, name = table[table["measure"] == measure], measure.removesuffix("_pct")
        axes[measure].scatter(values["cross_validated"], values["observed"], s=6, c=colour, alpha=0.3, linewidths=0)
        axes[measure].axline((0, 0), slope=1, color="grey", linewidth=0.8)
        axes[measure].set(xlim=(0, 95), ylim=(0, 95), xlabel="predicted (%)", ylabel="observed (%)", title=name)
        means = values.groupby("year")[["observed", "cross_validated"]].mean()
        axes["years"].plot(means["observed"], "o", color=colour, markersize=4)
        axes["years"].plot(means["cross_validated"], color=colour, label=name)
    axes["years"].set(ylim=(0, 50), ylabel="cover (%)", title="Mean of parcels: observed (dots) and predicted (lines)")
    axes["years"].legend(ncols=3, loc="upper right")
    figure.savefig(path, dpi=90)


def draw_parcel(table: pd.DataFrame, shared: Path, parcel: str, path: Path) -> None:
    figure, (cover, water) = plt.subplots(2, sharex=True, figsize=(9, 5), height_ratios=[5, 2], layout="constrained")
    for measure, colour in GROUPS.items():
        values = table[(table["measure"] == measure) & (table["parcel"] == parcel)].set_index("year")
        cover.plot(1985, values["no_change"].iloc[0], "s", color=colour)
        cover.plot(values["observed"], "o", color=colour, markersize=4)
        cover.plot(values["cross_validated"], color=colour, label=measure.removesuffix("_pct"))
    title = f"{parcel}: first inventory (squares), observed (dots) and predicted (lines)"
    cover.set(ylim=(0, 58), ylabel="cover (%)", title=title)
    cover.legend(ncols=3, loc="upper center")
    depth = read_depths(shared)
    water.plot("year", "dtw_m", data=depth[depth["parcel"] == parcel])
    water.set(ylim=(8, 0), ylabel="depth to water (m)")
    figure.savefig(path, dpi=90)


@click.command(help=__doc__.splitlines()[0])
@click.argument("shared", type=click.Path(exists=True, path_type=Path))
@click.argument("calibration", type=click.Path(exists=True, path_type=Path))
@click.option("--figures", type=click.Path(path_type=Path), required=True, help="The folder for the figures.")
def main(shared: Path, calibration: Path, figures: Path) -> None:
    table = read_predictions(shared, calibration)
    columns = ["observed", "before", "cross_validated"]
    meadow = table[(table["community"] == "Alkali Meadow") & (table["measure"] == "grass_pct")]
    shallow = table[table["community"].str.contains("Meadow", na=False)]
    shallow = shallow[(shallow.groupby("parcel")["dtw_m"].transform("mean") < 2.5) & (shallow["year"] >= 2015)]
    tables = {
        "Scores": score(table, ["no_change", "regression", "before", "fitted", "cross_validated"]).round(2),
        "Alkali meadow grass": meadow.groupby(pd.cut(meadow["dtw_m"], DEPTH_CLASSES_M), observed=True)[columns].mean(),
        "Shallow meadows since 2015": shallow.groupby("measure")[columns].mean(),
        "Their grass and shrubs": shallow.pivot_table(columns, "parcel", "measure").drop(columns="before").round(),
        "Published evapotranspiration": water_use(shared, "owens-valley"),
        "Calibrated evapotranspiration": water_use(shared, str(calibration.absolute())),
    }
    for title, rows in tables.items():
        click.echo(f"\n{title}\n{rows.round(2).to_string()}")
    figures.mkdir(parents=True, exist_ok=True)
    draw_agreement(table, figures / "owens-agreement.png")
    draw_parcel(table, shared, "BLK094", figures / "owens-blk094.png")


if __name__ == "__main__":
    main()
