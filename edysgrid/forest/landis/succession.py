"""The main input file of ForCS (section 2), and its climate file (section 5)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edysgrid.engine.state.records import Floats, Records
from edysgrid.forest.landis.lines import Section, Sections, Unique, read_lines
from edysgrid.forest.landis.places import Names, read_series
from edysgrid.forest.parameters import (
    EXTRA,
    MOST_AGE,
    MOST_BIOMASS,
    MOST_ROOT_CLASSES,
    POOLS,
    SEEDINGS,
    SHADE_CLASSES,
    Habitat,
    Parameters,
    Rules,
    Series,
)
from edysgrid.forest.processes.growth import competition_weights

TITLES = ("ForC Succession", "ForCS Succession")
FILES = {
    "climate": "ForCSClimateFile",
    "communities": "InitialCommunities",
    "communities_map": "InitialCommunitiesMap",
    "transfers": "DisturbanceMatrixFile",
    "snags": "SnagFile",
}
_ALGORITHMS = ("NoDispersal", "UniversalDispersal", "WardSeedDispersal")
_ESTABLISHMENT = ("EstablishProbabilities", "EstablishmentProbabilities")
_TABLES = (
    *("ForCSOutput", "ForCSMapControl", "SpinUp", "AvailableLightBiomass", "LightEstablishmentTable"),
    *("SpeciesParameters", "DOMPools", "EcoSppDOMParameters", "ForCSProportions", "ANPPTimeSeries"),
    *("MaxBiomassTimeSeries", *_ESTABLISHMENT, "RootDynamics", "SnagData"),
)
_SPECIES_COLUMNS = (
    *("species", "leaf longevity", "mortality shape", "least merchantable age", "merchantable a", "merchantable b"),
    *("share of other wood to the fast pool", "growth shape", "shade tolerance", "fire tolerance"),
)
_PROPORTIONS = ("fine_roots_above", "coarse_roots_above", "slow_mixing", "stem_fall", "branch_fall")
_ROOT_COLUMNS = {"root_thresholds": MOST_BIOMASS, "root_ratio": 10, "fine_share": 1, "fine_turnover": 10}
_ROOT_COLUMNS |= {"coarse_turnover": 10}
MOST_ANPP = 100_000
# Longer than any run, and the most that `output.logs` takes.
_NEVER_YEARS = 10**6
_MOST_HABITATS = 10**6


@dataclass(frozen=True)
class SpinUp:
    soil: bool
    biomass: bool
    tolerance_pct: float
    most_cycles: int


class Succession:
    def __init__(self, path: Path, scenario: Path) -> None:
        values = ("Timestep", "SeedingAlgorithm", *FILES.values(), "MapOutputInterval")
        self._given, self._folders = (
            Sections(read_lines(path, *TITLES), values, _TABLES),
            (scenario.parent, path.parent),
        )
        if (line := self._given.value("Timestep")).whole(1, "Timestep") != 1:
            raise line.error(f"Timestep is {line.words[1]}. ForCS goes a year at a time, so make it 1.")
        self.seeding = SEEDINGS[self._given.value("SeedingAlgorithm").choice(1, "SeedingAlgorithm", _ALGORITHMS)]
        logs = ("biomass", "pools", "flux", "summary")
        line = self._given.table("ForCSOutput").only_row(*(f"years between {name} logs" for name in logs))
        self.log_intervals = {
            name: min(line.whole(at, f"the {name} interval"), _NEVER_YEARS) for at, name in enumerate(logs)
        }
        line = self._given.table("SpinUp").only_row("soil flag", "biomass flag", "tolerance", "most cycles")
        soil, biomass = (line.whole(at, "a flag", -(2**31)) > 0 for at in (0, 1))
        self.spin_up = SpinUp(soil, biomass, line.real(2, "the tolerance", 0, 100, "%"), line.whole(3, "most cycles"))
        self._check_map_switches()

    def _check_map_switches(self) -> None:
        """Every grid is saved, whatever they say."""
        if "ForCSMapControl" in self._given:
            for line in self._given.table("ForCSMapControl").rows:
                for at in range(len(line.words)):
                    line.whole(at, "a switch of ForCSMapControl", 0, 1)
        if "MapOutputInterval" in self._given:
            self._given.value("MapOutputInterval").whole(1, "MapOutputInterval")

    def file(self, key: str) -> Path | None:
        is_left_out = key == "snags" and FILES[key] not in self._given
        return None if is_left_out else self._given.value(FILES[key]).file(1, self._folders)

    @property
    def notes(self) -> list[str]:
        if "SnagData" not in self._given or not (table := self._given.table("SnagData")).rows:
            return []
        return [
            f"{table.heading.path.name}, line {table.heading.number}: SnagData has no effect here, as in ForCS; for "
            "initial snags, move it to a file that SnagFile names"
        ]

    def parameters(self, names: Names, species: Records, temperature_c: Series, start: int, seed: int) -> Parameters:
        """`species` has the life histories, and gains the rest."""
        table, count = self._given.table, len(names.ecoregions) * len(species)
        if count > _MOST_HABITATS:
            raise table("EcoSppDOMParameters").heading.error(
                f"{len(names.ecoregions):,} ecoregions times {len(species)} species is over the limit of "
                f"{_MOST_HABITATS:,}. Remove those that are not on the maps."
            )
        habitats = Habitat.zeros(count)
        habitats = habitats.reshape(len(names.ecoregions), len(species))
        habitats["shade_thresholds"] = _shade_thresholds(table("AvailableLightBiomass"), names)[:, None]
        _read_species(table("SpeciesParameters"), names, species, _light(table("LightEstablishmentTable")))
        rules = _rules(table("DOMPools"), table("ForCSProportions"))
        q10 = _read_decay(table("EcoSppDOMParameters"), names, habitats)
        series = (
            read_series(
                table("ANPPTimeSeries"), names, start, [("ANPP", 0, MOST_ANPP), ("its deviation", 0, MOST_ANPP)]
            ),
            read_series(table("MaxBiomassTimeSeries"), names, start, [("maximum biomass", 0, MOST_BIOMASS)]),
            read_series(table(*_ESTABLISHMENT), names, start, [("probability", 0, 1)]),
        )
        _read_roots(table("RootDynamics"), names, habitats)
        return Parameters(species, rules, habitats, q10, temperature_c, *series, seed)


def read_climate(path: Path, names: Names, start: int, warming_c: float) -> Series:
    table = Sections(read_lines(path, *TITLES), (), ["ClimateTable"]).table("ClimateTable")
    series = read_series(table, names, start, [("mean temperature (C)", -50, 50)], by_species=False)
    # The spin-up, and so the stocks at the start, keep the climate of year 0.
    years = np.union1d(series.years, [1])
    return Series(years, np.array([series.at(year) + warming_c * (year > 0) for year in years]))


def _numbered(table: Section, rows: range, what: str, skipped: int = 0) -> list[int]:
    """The position of each class's or pool's row."""
    seen, found = Unique(what), {}
    for index, line in enumerate(table.rows[skipped:], start=skipped):
        seen.add(line, number := line.whole(0, f"the {what}", rows[0], rows[-1]))
        found[number] = index
    for number in set(rows) - found.keys():
        raise table.heading.error(f"{table.heading.words[0]} has no row for {what} {number}. Add one.")
    return [found[number] for number in rows]


def _shade_thresholds(table: Section, names: Names) -> Floats:
    if not table.rows:
        raise table.heading.error("AvailableLightBiomass needs a row of ecoregions, and one for each shade class.")
    header, thresholds = table.rows[0], np.zeros((len(names.ecoregions), SHADE_CLASSES))
    columns = [header.choice(at, "ecoregion", names.ecoregions) for at in range(len(header.words))]
    for ecoregion, name in enumerate(names.ecoregions):
        if columns.count(ecoregion) > 1 or columns.count(ecoregion) < names.is_mapped[ecoregion]:
            raise header.error(f"this row of ecoregions must have {name} once.")
    for shade, row in enumerate(_numbered(table, range(1, SHADE_CLASSES + 1), "shade class", skipped=1)):
        line = table.rows[row]
        line.expect("shade class", *header.words)
        for at, ecoregion in enumerate(columns, start=1):
            if not line.words[at].endswith("%"):
                raise line.error(f"the threshold {line.words[at]!r} needs a % sign, as in 30%.")
            thresholds[ecoregion, shade] = line.real(at, "the threshold", 0, 100, "%") / 100
    return thresholds


def _light(table: Section) -> Floats:
    """By shade tolerance and shade class."""
    lines = [table.rows[row] for row in _numbered(table, range(1, 6), "shade tolerance")]
    for line in lines:
        line.expect("shade tolerance", *(f"probability in shade {shade}" for shade in range(SHADE_CLASSES + 1)))
    return np.array([[line.share(at, "a probability") for at in range(1, SHADE_CLASSES + 2)] for line in lines])


def _read_species(table: Section, names: Names, records: Records, light: Floats) -> None:
    columns, seen, ages = _SPECIES_COLUMNS, Unique("species"), np.arange(MOST_AGE + 1)
    for line in table.rows:
        line.expect(*columns)
        seen.add(line, index := line.choice(0, "species", names.species))
        species = records[index]
        species.leaf_longevity = line.real(1, columns[1], 1, 10)
        species.age_mortality = np.exp(line.real(2, columns[2], 0, 50) * np.minimum(ages / species.longevity - 1, 0))
        is_old_enough = ages >= line.real(3, columns[3])
        species.merchantable = is_old_enough * line.share(4, columns[4]) * (1 - line.share(5, columns[5]) ** ages)
        species.other_wood_to_fast, species.growth_shape = line.share(6, columns[6]), line.share(7, columns[7])
        species.light_probability = light[line.whole(8, columns[8], 1, 5) - 1]
        species.fire_tolerance = line.whole(9, columns[9], 1, 5)
    for index in np.flatnonzero(records["fire_tolerance"] == 0).tolist():
        raise table.heading.error(f"SpeciesParameters has no row for {names.species[index]}. Add one.")


def _rules(pools: Section, proportions: Section) -> Records:
    rules = Rules.zeros(1)
    for pool, row in enumerate(_numbered(pools, range(1, POOLS + 1), "pool")):
        pools.rows[row].expect("pool", "its name in quotes", "share of decay that goes to the air")
        rules["respired_share"][0, pool] = pools.rows[row].share(2, "the share to the air")
    line = proportions.only_row(*(name.replace("_", " ") for name in _PROPORTIONS))
    for at, name in enumerate(_PROPORTIONS):
        rules[name] = line.share(at, name.replace("_", " "))
    rules["competition_weight"] = competition_weights()
    return rules


def _read_decay(table: Section, names: Names, habitats: Records) -> Floats:
    """Returns Q10."""
    q10, seen = np.zeros((*habitats.shape, POOLS)), Unique("ecoregion, species and pool")
    for line in table.rows:
        line.expect("ecoregion", "species", "pool", "decay rate", "initial carbon", "Q10")
        seen.add(line, at := (*names.place(line, 0), line.whole(2, "the pool", 1, POOLS) - 1))
        habitats["decay_rate"][at] = line.share(3, "the decay rate")
        habitats["initial_carbon"][at] = line.real(4, "the initial carbon", 0, MOST_BIOMASS)
        q10[at] = line.real(5, "Q10", 1, 5)
    names.require(table, q10[..., :EXTRA] > 0, lambda pool: f"for pool {pool + 1}")
    habitats["decay_rate"][..., EXTRA] = 0.0
    return np.maximum(q10, 1.0)


def _read_roots(table: Section, names: Names, habitats: Records) -> None:
    columns = ("least biomass", "root:shoot ratio", "share of fine roots", "fine turnover", "coarse turnover")
    seen, classes = Unique("ecoregion, species and least biomass"), dict[tuple[int, int], list[list[float]]]()
    for line in table.rows:
        line.expect("ecoregion", "species", *columns)
        place = names.place(line, 0)
        values = [line.real(2 + at, columns[at], 0, most) for at, most in enumerate(_ROOT_COLUMNS.values())]
        seen.add(line, (place, values[0]))
        classes.setdefault(place, []).append(values)
        if len(classes[place]) > MOST_ROOT_CLASSES:
            raise line.error(f"a species has at most {MOST_ROOT_CLASSES} rows of roots in an ecoregion. Remove one.")
    habitats["root_thresholds"] = np.inf
    for place, rows in classes.items():
        for name, ordered in zip(_ROOT_COLUMNS, np.transpose(sorted(rows)), strict=True):
            habitats[name][place][: len(rows)] = ordered
    names.require(table, habitats["root_thresholds"][..., 0] == 0, lambda: "with a least biomass of 0")
