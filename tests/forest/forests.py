"""Small forest scenarios in LANDIS-II's own files, with numbers that are easy to follow by hand."""

import struct

import numpy as np
import tomli_w

import edysgrid

SPECIES = ("pine", "oak")
POOLS = range(1, 11)
PARTS = (1, 2, 3, 5, 6)
ANPP, MOST_BIOMASS, ROOT_RATIO, FINE_SHARE, MERCHANTABLE = 500, 10_000, 0.25, 0.2, 0.6


def rows(lines):
    return "".join(f"{line}\n" for line in lines)


def main_file(seeding="NoDispersal", spin_up="0 0 1 20", decay=0, stock=0, establishment=0, roots=None, more="", **own):
    """By default nothing decays, falls, mixes or takes root. `own` replaces whole tables."""
    tables = {
        "ForCSOutput": "1 1 1 1",
        "SpinUp": spin_up,
        "AvailableLightBiomass": "wood\n" + rows(f"{shade} {18 * shade}%" for shade in range(1, 6)),
        "LightEstablishmentTable": "1 1 0 0 0 0 0\n" + rows(f"{tolerance} 1 1 1 1 1 1" for tolerance in range(2, 6)),
        "SpeciesParameters": f"pine 3 10 0 {MERCHANTABLE} 0 0.5 1 5 3\noak 1 10 0 {MERCHANTABLE} 0 0.5 1 5 5",
        "DOMPools": rows(f'{pool} "pool {pool}" 0.8' for pool in POOLS),
        "EcoSppDOMParameters": rows(f"wood {name} {pool} {decay} {stock} 2" for name in SPECIES for pool in POOLS),
        "ForCSProportions": "0.5 0.5 0 0 0",
        "ANPPTimeSeries": rows(f"0 wood {name} {ANPP} 0" for name in SPECIES),
        "MaxBiomassTimeSeries": rows(f"0 wood {name} {MOST_BIOMASS}" for name in SPECIES),
        "EstablishProbabilities": rows(f"0 wood {name} {establishment}" for name in SPECIES),
        "RootDynamics": rows(
            f"wood {name} {row}" for name in SPECIES for row in roots or [f"0 {ROOT_RATIO} {FINE_SHARE} 0.5 0.1"]
        ),
    } | own
    return (
        f'LandisData "ForC Succession"\nTimestep 1\nSeedingAlgorithm {seeding}\nForCSClimateFile climate.txt\n'
        "InitialCommunities communities.csv\nInitialCommunitiesMap communities.gis\n"
        f"DisturbanceMatrixFile dm.txt\n{more}\n" + rows(f"{name}\n{text.strip()}" for name, text in tables.items())
    )


TRANSFERS = rows(
    [
        'LandisData "ForC Succession"',
        "DisturbFireTransferDOM",
        *(f"{severity} 1 {severity / 5} 0 0" for severity in range(1, 6)),
        "DisturbOtherTransferDOM",
        "salvage 8 0 0.25 0.5",
        "DisturbFireTransferBiomass",
        *(f"{severity} {part} 0.5 0 0.5" for severity in range(1, 6) for part in PARTS),
        "DisturbOtherTransferBiomass",
        *(f"harvest {part} 0 {int(part == 1)} {int(part != 1)}" for part in PARTS),
        *(f"wholetree {part} 0 {int(part < 5)} {int(part >= 5)}" for part in PARTS),
        *(f"{cause} {part} 0 0 1" for cause in ("wind", "bda", "drought") for part in PARTS),
    ]
)


def erdas(values):
    values = np.array(values, np.uint8)
    header = b"HEAD74" + struct.pack("<hh6xii", 0, 1, values.shape[1], len(values))
    return header.ljust(128, b"\0") + values.tobytes()


def write_forest(folder, cohorts=("1,pine,50,4000",), grid=((1,),), schedule=None, snags=None, keys=None, **forcs):
    """Community 0 is bare. Returns the TOML scenario; `scenario.txt` is beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    texts = {
        "species.txt": "LandisData Species\npine 200 20 100 300 0 0 0 serotiny\noak 300 30 50 100 1 10 100 resprout\n",
        "ecoregions.txt": 'LandisData Ecoregions\nyes 1 wood "A wood"\nno 0 lake "A lake"\n',
        "climate.txt": 'LandisData "ForC Succession"\nClimateTable\n0 wood 10\n',
        "communities.csv": rows(["MapCode,SpeciesName,CohortAge,CohortBiomass", "0,NA,0,0", *cohorts]),
        "forcs.txt": main_file(more="SnagFile snags.txt" * bool(snags), **forcs),
        "dm.txt": TRANSFERS,
        "snags.txt": f'LandisData "ForCS Succession"\nSnagData\n{snags}\n',
        "events.csv": schedule or "year,row,column,type\n",
        "scenario.txt": "LandisData Scenario\nDuration 1\nSpecies species.txt\nEcoregions ecoregions.txt\n"
        'EcoregionsMap ecoregions.gis\nCellLength 100\n"ForC Succession" forcs.txt\n'
        + "Scripted events.csv\n"
        * bool(schedule),
    }
    usual = {"model": "forest-carbon", "years": 1, "species": "species.txt", "succession": "forcs.txt"}
    usual["landscape"] = {"ecoregions": "ecoregions.txt", "ecoregions_map": "ecoregions.gis", "cell_size_m": 100}
    texts["scenario.toml"] = tomli_w.dumps(usual | ({"schedule": "events.csv"} if schedule else {}) | (keys or {}))
    for name, text in texts.items():
        (folder / name).write_text(text)
    (folder / "ecoregions.gis").write_bytes(erdas(np.ones_like(grid)))
    (folder / "communities.gis").write_bytes(erdas(grid))
    return folder / "scenario.toml"


def after(scenario, years=1, **keys):
    """The whole state."""
    model = edysgrid.Model(edysgrid.load(scenario, years=max(years, 1), **keys), threads=1)
    if years:
        model.step(12 * years)
    return model.state


def cohorts_of(state, cell=0):
    """Biomass by species and age."""
    biomass = state["cohort_biomass"].stack(cell=["y", "x"]).isel(cell=cell).to_series()
    return biomass[biomass > 0].to_dict()


def pools_of(state):
    return state["dead_carbon"].squeeze(["y", "x"]).to_series()
