"""Predict the perennial cover of the 121 monitored Owens Valley parcels each June. It reads no observed cover.

python validation/owens.py ../shared --out predictions.csv
"""

from pathlib import Path
from typing import TextIO

import click
import pandas as pd

import edysgrid

FIRST_YEAR, JUNE = 1991, 6
ANNUALS = ["BRTE", "HEAN", "SAKA"]


def predict(shared: Path, parameters: str = "owens-valley-calibrated") -> pd.DataFrame:
    scenario = edysgrid.load(shared / "scenarios/owens-parcels/scenario.toml", parameters=parameters)
    model, junes = edysgrid.Model(scenario), {}
    for year in range(FIRST_YEAR, scenario.start + scenario.years):
        model.step(12 * (year - scenario.start) + JUNE - model.months_done)
        cover = model.state["cover"].drop_sel(species=ANNUALS, errors="ignore").sum("species")
        junes[year] = pd.Series(cover.to_numpy(), cover["plot_name"].to_numpy())
    return pd.DataFrame(junes).stack().rename_axis(["parcel", "year"]).reset_index(name="perennial_pct")


@click.command(help=__doc__.splitlines()[0])
@click.argument("shared", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--out", type=click.File("w", lazy=True), default="predictions.csv", show_default=True)
@click.option("--parameters", default="owens-valley-calibrated", show_default=True, help="A bundled set, or a folder.")
def main(shared: Path, out: TextIO, parameters: str) -> None:
    try:
        predictions = predict(shared, str(Path(parameters).absolute()) if Path(parameters).is_dir() else parameters)
    except edysgrid.InputError as error:
        raise click.UsageError(str(error)) from error
    out.write(predictions.to_csv(index=False, float_format="%.3f", lineterminator="\n"))


if __name__ == "__main__":
    main()
