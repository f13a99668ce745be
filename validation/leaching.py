"""Run a HYDRUS-1D case from its parameters, forcing and initial profile. Write the columns of its cumulative.csv."""

import itertools
import math
import re
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from pydantic import ValidationError

from edysgrid.leaching.soil.processes import stepping
from edysgrid.leaching.soil.processes.workspace import Workspace
from edysgrid.leaching.soil.settings import Layer, Nitrogen, Profile, Roots, Solver, Surface
from edysgrid.leaching.soil.setup.profile import first_column, middles_cm, node_edges_cm
from edysgrid.leaching.soil.setup.soils import materials_of, rules_of

# HYDRUS has mg/cm2, and mg/cm3.
G_M2, MG_L = 10.0, 1000.0
MOST_DAYS_BY_QUARTERS = 30
FEDDES = {
    "anoxic_head_cm": "P0",
    "wettest_optimum_cm": "POpt",
    "driest_optimum_high_cm": "P2H",
    "driest_optimum_low_cm": "P2L",
    "wilting_head_cm": "P3",
}
HYDRAULICS = {"theta_r": "theta_r", "theta_s": "theta_s", "alpha_per_cm": "alpha", "n": "n", "ks_cm_day": "Ks"}
BOTTOMS = {"free drainage": "free_drainage", "h = 0": "water_table"}
MODELLED = {
    "initial_concentration": [0],
    "critical_stress_index": [1],
    "top_boundary": ["atmospheric with runoff"],
    "bottom_boundary": list(BOTTOMS),
    "solute_top": ["flux"],
    "solute_bottom": ["zero gradient"],
    "sub_daily_variation": ["yes", "no"],
}


def read_parameters(case: Path) -> dict[str, Any]:
    texts = pd.read_csv(case / "parameters.csv", index_col="parameter", dtype=str)["value"]
    return {name: float(text) if re.fullmatch(r"[-+.\deE]+", text) else text for name, text in texts.items()}


def layer_of(given: dict[str, Any], number: int) -> Layer:
    own = given | {
        name.removeprefix(f"material{number}_"): value
        for name, value in given.items()
        if name.startswith(f"material{number}_")
    }
    return Layer(
        **{key: own[name] for key, name in HYDRAULICS.items()},
        pore_connectivity=own["l"],
        bulk_density_g_cm3=own["bulk_density"] / 1000,
        dispersivity_cm=own["dispersivity"],
        ammonium_kd_l_kg=1000 * own["kd_nh4"],
    )


def roots_of(given: dict[str, Any]) -> Roots:
    if "feddes_P0" not in given:
        return Roots(nitrate_demand_g_m2_day=0)
    return Roots(
        **{key: given[f"feddes_{name}"] for key, name in FEDDES.items()},
        high_transpiration_mm_day=10 * given["feddes_r2H"],
        low_transpiration_mm_day=10 * given["feddes_r2L"],
        passive_limit_mg_l=min(MG_L * given["passive_uptake_c_max"], 1e9),
        nitrate_demand_g_m2_day=G_M2 * given.get("no3_uptake_demand", 0),
        half_saturation_mg_l=MG_L * (given.get("michaelis_constant") or 1),
    )


def set_up(case: Path, solver: Solver) -> tuple[Any, Any, Any]:
    """The column, its materials and its rules. It has our own nodes, and a change midway between any two of HYDRUS."""
    given, nodes = read_parameters(case), pd.read_csv(case / "initial_profile.csv")
    for name, known in MODELLED.items():
        if given.get(name, known[0]) not in known:
            raise click.ClickException(f"{case / 'parameters.csv'}: {name} must be {' or '.join(map(str, known))}.")
    nitrogen = Nitrogen(
        nitrification_per_day=given["nitrification_rate"],
        denitrification_per_day=given.get("denitrification_rate", 0),
        nitrate_kd_l_kg=1000 * given.get("kd_no3", 0),
        diffusion_cm2_day=given["diffusion"],
    )
    cycle = given["sub_daily_variation"] == "yes"
    surface = Surface(
        ponding_mm=10 * given["surface_h_max"], driest_head_cm=max(given["surface_h_min"], -1e6), daily_cycle=cycle
    )
    profile = Profile(bottom=BOTTOMS[given["bottom_boundary"]])
    materials = materials_of([layer_of(given, n + 1) for n in range(nodes["material"].max())], nitrogen)
    depth, material, roots, head = (
        nodes[name].to_numpy() for name in ("depth_cm", "material", "root_weight", "h_initial_cm")
    )
    borders = middles_cm(depth)
    edges = node_edges_cm(borders[(np.diff(material) != 0) | np.diff(roots > 0)], depth[-1])
    middles, nearest = middles_cm(edges), np.searchsorted(borders, middles_cm(edges))
    first = (material[nearest] - 1.0, roots[nearest], np.interp(middles, depth, head))
    return (
        first_column(edges, materials, *first),
        materials,
        rules_of(profile, surface, roots_of(given), nitrogen, solver),
    )


def state_of(column: Any) -> dict[str, float]:
    return {
        "cum_net_infiltration_cm": column.net_infiltration / 10,
        "cum_pot_transp_cm": column.potential_transpiration / 10,
        "cum_root_water_cm": column.transpiration / 10,
        "cum_bottom_out_cm": column.drainage / 10,
        "cum_runoff_cm": column.runoff / 10,
        "storage_cm": column.soil_water.sum() / 10,
        "h_surface_cm": column.pressure_head[0],
        "cum_nh4_in": column.ammonium_infiltrated / G_M2,
        "cum_nh4_leached": column.ammonium_leached / G_M2,
        "cum_nh4_uptake": column.ammonium_uptake / G_M2,
        "c_nh4_bottom": column.ammonium[-1] / (column.soil_water[-1] + column.ammonium_solid[-1]),
        "cum_nh4_nitrified": column.nitrification / G_M2,
        "cum_no3_in": column.nitrate_infiltrated / G_M2,
        "cum_no3_leached": column.nitrate_leached / G_M2,
        "cum_no3_uptake": column.nitrate_uptake / G_M2,
        "c_no3_bottom": column.nitrate[-1] / (column.soil_water[-1] + column.nitrate_solid[-1]),
    }


def run_case(case: Path, solver: Solver | None = None) -> pd.DataFrame:
    """By the day or, if it is short, by the quarter."""
    columns, materials, rules = set_up(case, solver or Solver())
    duration = read_parameters(case)["duration"]
    if len(forcing := pd.read_csv(case / "forcing.csv").head(math.ceil(duration))) < duration:
        raise click.ClickException(
            f"{case / 'forcing.csv'}: it has {len(forcing)} days, and the duration is {duration:g}."
        )
    column, work, parts, rows = columns[0], Workspace.zeros(1)[0], 4 if len(forcing) <= MOST_DAYS_BY_QUARTERS else 1, []
    stepping.take_up(column, work, materials)
    for day in forcing.itertuples():
        column.surface_ammonium += G_M2 * day.water_in_cm * day.c_nh4_mg_cm3
        column.surface_nitrate += G_M2 * day.water_in_cm * day.c_no3_mg_cm3
        weather = (float(day.water_in_cm), float(day.pot_evap_cm), float(day.pot_transp_cm))
        for time, end in itertools.pairwise(np.unique(np.linspace(0, 1, parts + 1).clip(max=duration - day.day + 1))):
            if not stepping.advance(column, work, materials, rules[0], weather, time, end):
                raise click.ClickException(f"{case}: the column does not converge on day {day.day}.")
            rows.append({"time_d": day.day - 1 + end} | state_of(column))
    return pd.DataFrame(rows)


@click.command(help=__doc__)
@click.argument("case", metavar="CASE_DIR", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--out", required=True, metavar="FILE.csv", type=click.Path(dir_okay=False, path_type=Path))
def main(case: Path, out: Path) -> None:
    try:
        run_case(case).to_csv(out, index=False, float_format="%.8g")
    except KeyError as error:
        raise click.ClickException(f"{case}: its files have no {error}.") from error
    except ValidationError as error:
        raise click.ClickException(f"{case}: edysgrid does not take these parameters. {error}") from error


if __name__ == "__main__":
    main()
