"""A scenario's tables and its own file, in the forms in which people save them. Each must mean the same."""

import codecs

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import edysgrid
from tests.scenarios import daily, edit, write_scenario

DAYS = pd.date_range("2000-01-01", "2001-12-31")
RAIN = DAYS.day_of_year % 7 * 1.25
TABLES = {
    "weather": pd.DataFrame({"date": DAYS, "precip_mm": RAIN}),
    "plots": pd.DataFrame({"plot": [1, 2], "name": ["Peña", "West"], "soil": [139, 22], "slope_deg": [1.5, 2]}),
    "biomass": pd.DataFrame({"plot": [1, 1, 2], "species": ["DISP", "SPAI", "ARTR"], "biomass_g_m2": [1200.5, 8, 4]}),
    "depths": pd.DataFrame({"plot": [1, 1, 2, 2], "year": [2000, 2001] * 2, "depth_m": [1.5, 2, 30.25, 4]}),
}
KEYS = {
    "weather": "weather.file",
    "plots": "landscape.plot_table",
    "biomass": "landscape.biomass",
    "depths": "groundwater.depth",
}


@pytest.fixture
def scenario(tmp_path):
    path = write_scenario(tmp_path, years=2, depths={1: 1})
    for name, table in TABLES.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    return path


def assert_as_meant(path, **keys):
    loaded = edysgrid.load(path, **keys)
    site = loaded._simulation.landscape.site
    assert daily(loaded)[0].tolist() == approx(RAIN.tolist())
    assert (site.plots.names, site.plots.soil_names) == (["Peña", "West"], ["139", "22"])
    assert site.plots.initial["slope_deg"].tolist() == [1.5, 2]
    assert site.species == ("ARTR", "DISP", "SPAI")
    assert site.inventory.standing_g_m2 == approx(np.array([[0, 1200.5, 8], [4, 0, 0]]))
    assert site.forcing.depth_to_water_m == approx(np.repeat([[1.5, 30.25], [2, 4]], 12, axis=0))
    return str(loaded)


def text(table, **options):
    return table.to_csv(index=False, **options)


FORMS = {
    "byte-order mark": lambda table: text(table).encode("utf-8-sig"),
    "Unicode text": lambda table: text(table, sep="\t", lineterminator="\r\n").encode("utf-16"),
    "Windows": lambda table: text(table, lineterminator="\r\n", date_format="%m/%d/%Y").encode("cp1252"),
    "German": lambda table: text(table, sep=";", decimal=",", date_format="%d.%m.%Y").encode("cp1252"),
    "thousands": lambda table: text(table, float_format="{:,.2f}".format).encode(),
    "quoted": lambda table: text(table, quoting=1, date_format="%d-%b-%y").encode(),
    "words": lambda table: text(table.rename(columns=lambda name: name.replace("_", " ").title())).encode(),
    "titles and blanks": lambda table: ("Survey, 2008\n\n" + text(table).replace("\n", "\n,,\n")).encode(),
    "reordered": lambda table: text(table.iloc[::-1, ::-1].assign(remark="ok")).encode(),
    "with its index": lambda table: table.to_csv().encode(),
    "total row": lambda table: (text(table) + "Total,12\n").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_text(scenario, form):
    for name, table in TABLES.items():
        (scenario.parent / f"{name}.csv").write_bytes(FORMS[form](table))
    assert_as_meant(scenario)


def test_one_workbook_can_hold_every_table(scenario):
    with pd.ExcelWriter(scenario.parent / "site.xlsx") as book:
        pd.DataFrame({"Notes": ["From the 1985 survey"]}).to_excel(book, sheet_name="Read me")
        for name, table in TABLES.items():
            # With these columns, each sheet could also be another table.
            table = table.assign(**{"plots": {"Cover 2019": 3}, "biomass": {"soil": 139}}.get(name, {}))
            table.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    assert_as_meant(scenario, **dict.fromkeys(KEYS.values(), "site.xlsx"))


def test_a_workbook_is_refused_where_it_leaves_doubt(scenario):
    book, path = openpyxl.Workbook(), scenario.parent / "site.xlsx"
    for row in (["plot", "species", "biomass_g_m2"], [1, "DISP", "=2*3"]):
        book.active.append(row)
    book.save(path)
    with pytest.raises(edysgrid.InputError, match=r"sheet 'Sheet', row 2.*formulas are worked out"):
        edysgrid.load(scenario, landscape={"biomass": path})
    book.copy_worksheet(book.active)
    book.save(path)
    with pytest.raises(edysgrid.InputError, match="the sheets 'Sheet' and 'Sheet Copy'"):
        edysgrid.load(scenario, landscape={"biomass": path})


FEET = [depth / 0.3048 for depth in (1.5, 2, 30.25, 4)]
LAYOUTS = [
    ("biomass", "Plot,Name,PIJE,ARTR,DISP,SPAI,Total\n1,Peña,0,0,1200.5,8,1208.5\n2,West,0,4,,0,4\n"),
    ("biomass", "Parcel,ARTR,DISP,SPAI\nPeña,0,1200.5,8\nwest,4,0,0\n"),
    ("biomass", "Biomass in kg/ha\nplot,ARTR,DISP,SPAI\n1,0,12005,80\n2,40,0,0\n"),
    ("biomass", "plot,ARTR,DISP,SPAI\n,kg/ha,kg/ha,kg/ha\n1,0,12005,80\n2,40,0,0\n"),
    ("biomass", "species,Plot 1,West\nARTR,0,4\nDISP,1200.5,0\nSPAI,8,0\n"),
    ("biomass", "Plot ID,Species,Biomass (g/m²)\n1,disp,1200.5\n1,spai,8\n2,artr,4\n"),
    ("biomass", "species,Peña (t/ha),West (t/ha)\nARTR,0,0.04\nDISP,12.005,0\nSPAI,0.08,0\n"),
    ("biomass", "Spring 1985 g/m2 dry weight\nplot,species,biomass\n1,DISP,1200.5\n1,SPAI,8\n2,ARTR,4\nSource: BLM\n"),
    ("depths", "plot,Units,2000,2001\n1,ft,{},{}\n2,ft,{},{}\n".format(*FEET)),
    ("depths", "Year,Peña (ft bgs),West (ft bgs)\n2000,{0},{2}\n2001,{1},{3}\n".format(*FEET)),
    ("depths", "plot,2000,2001\n1,1.5,2\n2,30.25,4\n"),
    ("depths", "plot,dtw_2000_ft,dtw_2001_ft\n1,{},{}\n2,{},{}\n".format(*FEET)),
    ("depths", "Year,1,2\n2000,1.5,30.25\n2001,2,4\n"),
    (
        "depths",
        "# lev_va  feet below land surface\nagency_cd\tsite_no\tyear\tlev_va\tsl_lev_va\n5s\t15s\t4d\t12s\t12s\n"
        + "USGS\t1\t2000\t{}\t\nUSGS\t1\t2001\t{}\t\nUSGS\t2\t2000\t{}\t\nUSGS\t2\t2001\t{}\t\n".format(*FEET),
    ),
    ("depths", "plot,year,DTW\n,,feet\n1,2000,{}\n1,2001,{}\n2,2000,{}\n2,2001,{}\n".format(*FEET)),
    (
        "depths",
        "date,Peña,West"
        + "".join(f"\n{month:%b-%y},{'1.5,30.25' if month.year == 2000 else '2,4'}" for month in DAYS[DAYS.day == 1]),
    ),
    ("plots", "Parcel,Soil,Slope (deg)\nWest,C-22,2\nPeña,C-139,1.5\n"),
    (
        "weather",
        text(pd.DataFrame({"Year": DAYS.year, "Month": DAYS.month_name(), "Day": DAYS.day, "Rain (mm)": RAIN})),
    ),
    ("weather", text(pd.DataFrame({"yr": DAYS.year, "DOY": DAYS.day_of_year, "PPT [inches]": RAIN / 25.4}))),
    ("weather", text(pd.DataFrame({"Date": 36526 + np.arange(731), "Precipitation (cm)": RAIN / 10}))),
    ("weather", text(TABLES["weather"]).replace(",0.0", ",T").replace("_mm\n", "\nyyyy-mm-dd,mm\n")),
]


@pytest.mark.parametrize(("name", "content"), LAYOUTS, ids=[f"{name} {n}" for n, (name, _) in enumerate(LAYOUTS)])
def test_each_layout(scenario, name, content):
    if name == "plots":
        for other in ("biomass", "depths"):
            named = TABLES[other].assign(plot=np.array(["", "Peña", "West"])[TABLES[other]["plot"]])
            named.to_csv(scenario.parent / f"{other}.csv", index=False)
    (scenario.parent / f"{name}.csv").write_text(content, encoding="utf-8")
    assert_as_meant(scenario)


def test_a_wide_table_with_no_unit_says_what_it_was_taken_for(scenario):
    (scenario.parent / "biomass.csv").write_text("plot,ARTR,DISP,SPAI\n1,0,12005,80\n2,40,0,0\n")
    assert "read as g/m2, for it names no unit" in str(edysgrid.load(scenario))
    assert "read as" not in assert_as_meant(scenario, landscape={"biomass_units": "kg/ha"})


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("biomass", "plot,DISP,SPA1\n1,5,3\n", "'SPA1' is no species.*Did you mean 'SPAI'"),
        ("biomass", "plot,DISP,SPAI\n1,5,lots\n", "line 2, under SPAI: .* is 'lots'"),
        ("biomass", "plot,species,biomass\n1,DISP,5\n", "Put the unit in its name, or set landscape.biomass_units"),
        ("biomass", "species,1,3\nDISP,5,5\n", "the column '3' is no plot"),
        ("depths", "plot,year,depth\n1,2000,5\n", "set groundwater.units"),
        ("depths", "Read at 8 a.m. by J. M. Smith\nplot,year,depth\n1,2000,5\n", "set groundwater.units"),
        ("depths", "Wells (elevation 3800 ft)\nplot,year,depth\n1,2000,5\n", "set groundwater.units"),
        ("biomass", "Cover (%)\nplot,DISP\n1,5\n", "set landscape.biomass_units"),
        ("biomass", "plot,species,biomass_g_m2\n1,DISP,5\n,SPAI,3\n", "line 3: plot is empty.*merged cells"),
        ("depths", "plot,2000,2001\n1,1,2\n2,3,\n", "no depth for plot 2 in 2001"),
        ("depths", "plot,date,depth_m\n1,01/04/2000,5\n1,01/10/2000,5\n", "could be 2000-01-04 or 2000-04-01"),
        ("weather", "date,precip\n2000-01-01,0\n2001-12-31,0\n", "Set weather.units"),
        ("weather", "date,precip_mm,prcp_in\n2000-01-01,0,0\n", "could each be the precipitation"),
        ("weather", "year,month,precip_mm\n2000,1,5\n", "monthly"),
        ("weather", "Year,Jan,Feb,Mar\n2000,1,5,3\n", "monthly"),
        ("weather", text(TABLES["weather"][DAYS.day == 1], date_format="%m/%d/%Y"), "monthly"),
        ("weather", text(TABLES["weather"][DAYS.is_month_end]), "monthly"),
        ("weather", text(pd.DataFrame({"time": pd.date_range("2000", periods=72, freq="h"), "rain_mm": 0})), "24 rows"),
        ("weather", "year,month,day,precip_mm\n2001,2,29,5\n", "2001-02 has no such day"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_ambiguous_or_wrong_is_named(scenario, name, content, message):
    (scenario.parent / f"{name}.csv").write_text(content)
    with pytest.raises(edysgrid.InputError, match=message):
        edysgrid.load(scenario)


@pytest.mark.parametrize(
    "form",
    [
        lambda toml: codecs.BOM_UTF8 + toml.replace("\n", "\r\n").encode(),
        lambda toml: toml.encode("utf-16"),
        lambda toml: f"# Año\n{toml}".encode("cp1252"),
        lambda toml: toml.replace('= "', "=\xa0\u201c").replace('"', "\u201d").encode(),
        lambda toml: toml.replace("weather.csv", "data\\new\\weather.csv").encode(),
        lambda toml: toml.replace("weather.csv", "data\\\\new\\\\weather.csv").encode(),
    ],
    ids=["Notepad", "PowerShell", "cp1252", "word processor", "Windows path", "escaped Windows path"],
)
def test_each_form_of_scenario_file(scenario, form):
    (scenario.parent / "data/new").mkdir(parents=True)
    (scenario.parent / "data/new/weather.csv").write_text(text(TABLES["weather"]))
    scenario.write_bytes(form(scenario.read_text()))
    assert_as_meant(scenario)


def test_choices_may_be_in_any_case(scenario):
    fire = {"type": "Prescribed_Fire", "month": 3}
    loaded = edysgrid.load(scenario, resolution="PLOT", output={"units": "English", "by": ["Plot"]}, activity=[fire])
    assert (loaded.resolution, loaded.output.units, loaded.output.by) == ("plot", "english", ["plot"])
    assert loaded.activity[0].type == "prescribed_fire"


def test_tables_as_r_writes_them_have_na_for_an_empty_cell(scenario):
    (scenario.parent / "plots.csv").write_text("plot,soil,precipitation_factor\n1,139,NA\n2,22,0.5\n")
    (scenario.parent / "biomass.csv").write_text("plot,DISP,ARTR\n1,5,NA\n2,NA,4\n")
    rows = [f"{plot},{row}\n" for plot in (1, 2) for row in ("2000-01-01,3", "2000-06-15,NA", "2001-12-01,3")]
    (scenario.parent / "depths.csv").write_text("".join(["plot,date,depth_m\n", *rows]))
    loaded = edysgrid.load(scenario)
    assert loaded._simulation.landscape.site.plots.parameters["precipitation_factor"].tolist() == [1, 0.5]
    assert loaded._simulation.landscape.site.inventory.standing_g_m2.tolist() == [[0, 5], [4, 0]]
    assert (loaded._simulation.landscape.site.forcing.depth_to_water_m == 3).all()
    assert "where it has 'NA', the species is taken to be absent" in str(loaded)
    assert "rows with no depth are left out: 2" in str(loaded)


@pytest.mark.parametrize("names", [("North", "Source Spring"), ("#1", "#2")])
def test_a_plot_is_not_taken_for_a_footnote_or_a_comment(scenario, names):
    (scenario.parent / "plots.csv").write_text("plot,soil\n{},139\n{},139\n".format(*names))
    (scenario.parent / "biomass.csv").write_text("plot,DISP\n{},5\n{},7\n".format(*names))
    loaded = edysgrid.load(scenario, groundwater={"depth": 2})
    assert loaded._simulation.landscape.site.inventory.standing_g_m2.tolist() == [[5], [7]]


def test_a_community_is_one_however_it_is_typed(scenario):
    rows = "plot,soil,community\n1,139,WET  meadow\n2,22,Wet meadow\n3,22,Wet meadow\n"
    (scenario.parent / "plots.csv").write_text(rows)
    assert (
        edysgrid.load(scenario, groundwater={"depth": 2})._simulation.landscape.site.plots.communities
        == ["Wet meadow"] * 3
    )


def test_a_scenario_that_is_not_toml_has_its_line_shown(scenario):
    edit(scenario, "years = 2", "years = 2,5")
    with pytest.raises(edysgrid.InputError, match=r"line 2.*'years = 2,5'"):
        edysgrid.load(scenario)


def test_a_wells_record_from_usgs_needs_no_editing(tmp_path):
    scenario = write_scenario(tmp_path, depths={1: 1})
    rows = ["1955-06\t4\t1", "2000-01-01\t10\t1", "2000-01-01\t90\t1", "2000-12-31\t10\tP"]
    lines = ["site_no\tlev_dt\tlev_va\tlev_status_cd", "15s\t10d\t12s\t1s", *(f"1\t{row}" for row in rows)]
    (tmp_path / "depths.csv").write_text("\n".join(lines))
    assert all(text in str(edysgrid.load(scenario)) for text in ("3.05", "left out: 2", "as they stand: 1"))
    with pytest.raises(edysgrid.InputError, match="its columns are in ft"):
        edysgrid.load(scenario, groundwater={"units": "m"})
