"""Polygons from KML, KMZ and zips."""

import socket
import zipfile

import numpy as np
import pytest
import shapely
from affine import Affine
from pytest import approx

import edysgrid
from edysgrid import InputError
from edysgrid.inputs.polygons import holds_polygons, read_polygons
from edysgrid.inputs.rasters import Raster
from tests.scenarios import CRS, MEADOW, write_polygons, write_scenario

POINT = "<Point><coordinates>-117,36,0</coordinates></Point>"
BOXES = [shapely.box(400_000, 0, 400_010, 10), shapely.box(400_010, 0, 400_030, 10)]


def ring(west, size=0.001, south=36):
    corners = shapely.box(west, south, west + size, south + size).exterior.coords
    return f"<LinearRing><coordinates>\n{' '.join(f'{x},{y},1200' for x, y in corners)}\n</coordinates></LinearRing>"


def mark(name, west=-117, more="", holes=""):
    polygon = f"<Polygon><outerBoundaryIs>{ring(west)}</outerBoundaryIs>{holes}</Polygon>"
    return f"<Placemark><name>{name}</name>{more}<MultiGeometry>{POINT}{polygon}</MultiGeometry></Placemark>"


def folder(name, *marks):
    return f"<Folder><name>{name}</name>{''.join(marks)}</Folder>"


def kml(*parts):
    opening = '\n<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://earth.google.com/kml/2.1">'
    return f'{opening}<Document xsi:schemaLocation="undeclared">{"".join(parts)}</Document></kml>'


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def read(path, field="Name", text=None):
    if text:
        path.write_text(text, "utf-8")
    assert holds_polygons(path)
    return read_polygons(path, field, "the key", lambda _: None, None)


TWO = kml(mark("Peña"), f"<Placemark><name>Gate</name>{POINT}</Placemark>", mark("East", -116.999))


@pytest.mark.parametrize("name", ["a.KML", "a.kmz", "linked.kmz", "a.zip"])
def test_placemarks_are_laid_on_a_projected_grid(tmp_path, name):
    link = kml("<NetworkLink><Link><href>layers/b.kml</href></Link></NetworkLink>")
    (tmp_path / "a.KML").write_text(TWO, "utf-8")
    zipped(tmp_path / "a.kmz", {"doc.kml": TWO, "files/icon.png": ""})
    zipped(tmp_path / "linked.kmz", {"doc.kml": link, "layers/b.kml": TWO})
    zipped(tmp_path / "a.zip", {"ranch/a.kmz": (tmp_path / "a.kmz").read_bytes(), "__MACOSX/ranch/._a.kmz": "\0"})
    polygons = read(tmp_path / name)
    assert polygons.labels == ["Peña", "East"]
    assert polygons.notes == [f"{name}: 1 features that have no area are left out"]
    # In UTM zone 11, 117 W is at x = 500,000 and 36 N at y = 3,983,948. A thousandth of a degree is 90 m east.
    grid = Raster.empty(tmp_path, (1, 4), Affine(90, 0, 499_910, 0, -90, 3_984_045), CRS)
    assert polygons.burn(np.array([1, 2]), grid).tolist() == [[0, 1, 2, 0]]


@pytest.mark.parametrize(
    "data",
    [
        '<ExtendedData><Data name="plot"><displayName>No.</displayName><value>7</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData schemaUrl="#a"><SimpleData name="Plot">7</SimpleData></SchemaData></ExtendedData>',
        '<description><![CDATA[<table><tr bgcolor="#EEE">\n<td>PLOT</td>\n<td>7</td>\n</tr></table>]]></description>',
    ],
)
def test_a_placemarks_data_are_attributes(tmp_path, data):
    assert read(tmp_path / "a.kml", "plot", kml(mark("A"), mark("B", more=data))).labels == ["", "7"]


def test_a_hole_is_no_part_of_a_placemark(tmp_path):
    hole = f"<innerBoundaryIs>{ring(-116.9998, 0.0005, 36.0002)}</innerBoundaryIs>"
    whole, holed = read(tmp_path / "a.kml", text=kml(mark("A"), mark("B", holes=hole))).areas_m2()
    assert holed / whole == approx(0.75, rel=1e-4)


def test_folders_are_one_layer_unless_they_lie_on_the_same_ground(tmp_path):
    pastures = folder("Pastures", folder("West", mark("A")), folder("East", mark("B", -116.999)))
    assert read(tmp_path / "a.kml", text=kml(pastures)).labels == ["A", "B"]
    assert read(tmp_path / "a.kml", "folder").labels == ["West", "East"]
    with pytest.raises(InputError, match=r'West, East, Soils lie on the same ground.*"West\.Name"'):
        read(tmp_path / "a.kml", text=kml(pastures, folder("Soils", mark("Loam"))))
    assert read(tmp_path / "a.kml", "Pastures.Name").labels == ["A", "B"]
    with pytest.raises(InputError, match="no folder 'Paddocks'"):
        read(tmp_path / "a.kml", "Paddocks.Name")


def test_no_link_is_followed(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/more.kml"
        link = f"<NetworkLink><Link><href>{url}</href></Link></NetworkLink>"
        polygons = read(tmp_path / "a.kml", text=kml(link, mark("A", more=f"<styleUrl>{url}#a</styleUrl>")))
        assert polygons.labels == ["A"] and "not followed" in polygons.notes[0]
        with pytest.raises(InputError, match="only a link"):
            read(tmp_path / "a.kml", text=kml(link))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO[:300], "cannot be read as KML"),
        (kml(mark("A", 400_000)), "coordinates of A are not longitude,latitude"),
        (kml(f"<Placemark>{POINT}</Placemark>"), "no polygons"),
        (kml(), "no polygons"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml/>', "entities"),
    ],
    ids=["cut short", "projected", "points", "empty", "entities"],
)
def test_kml_that_cannot_serve(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.kml", text=text)


def test_kml_gives_plots_and_units_with_no_key(tmp_path):
    scenario = write_scenario(tmp_path, dict.fromkeys([1, 2], (139, MEADOW)))
    (tmp_path / "plots.csv").write_text("plot,name,soil\n1,Peña,139\n2,East,139\n", "utf-8")
    (tmp_path / "a.kml").write_text(TWO, "utf-8")
    said = str(edysgrid.load(scenario, landscape={"plots": "a.kml", "management_units": "a.kml", "cell_size_m": 30}))
    assert "cells of 30 x 30 m, EPSG:32611" in said and "1 = East, 2 = Peña" in said


def members(tmp_path, name, under, **attributes):
    (made := tmp_path / f"made{len(list(tmp_path.iterdir()))}").mkdir()
    write_polygons(made / name, BOXES, **attributes)
    return {under + file.relative_to(made).as_posix(): file.read_bytes() for file in made.rglob("*") if file.is_file()}


@pytest.mark.parametrize("name", ["soils.shp", "soils.gpkg", "soils.gdb", "soils.geojson"])
@pytest.mark.parametrize("under", ["", "wss [1]/Peña spatial/", "survey\\spatial\\"])
def test_polygons_are_found_at_any_depth_of_a_zip(tmp_path, name, under):
    files = members(tmp_path, name, under, key=["a", "b"])
    litter = {f"__MACOSX/{under}._{name}": "\0", f"{under}readme.txt": "", "metadata.json": "{}"}
    polygons = read(zipped(tmp_path / "a.zip", files | litter), "key")
    assert (polygons.labels, polygons.crs) == (["a", "b"], CRS)
    assert shapely.area(polygons.shapes) == approx([100, 200])


def test_a_geodatabase_is_read_as_a_folder_or_as_the_whole_of_a_zip(tmp_path):
    folder = write_polygons(tmp_path / "a.gdb", BOXES, key=["a", "b"])
    whole = zipped(tmp_path / "a.gdb.zip", {file.name: file.read_bytes() for file in folder.iterdir()})
    assert read(folder, "key").labels == read(whole, "key").labels == ["a", "b"]


def test_the_layers_of_a_zip_are_told_apart(tmp_path):
    files = members(tmp_path, "units.shp", "2019/", key=["a", "b"]) | members(tmp_path, "area.shp", "2019/", id=[1, 2])
    assert read(zipped(tmp_path / "a.zip", files), "key").labels == ["a", "b"]
    files |= members(tmp_path, "units.shp", "2020/", key=["c", "d"])
    with pytest.raises(InputError, match=r"layers 2019/units\.shp/units, 2020/units\.shp/units\. Set the key"):
        read(zipped(tmp_path / "b.zip", files), "key")
    assert read(tmp_path / "b.zip", "2020/units.shp/units.key").labels == ["c", "d"]
    files |= members(tmp_path, "units.shp", "", key=["e", "f"])
    assert read(zipped(tmp_path / "c.zip", files), "key").labels == ["e", "f"]


def test_a_zip_with_no_polygons_says_what_it_has(tmp_path):
    with pytest.raises(InputError, match=r"only maps/units\.tif\. Unzip it"):
        read(zipped(tmp_path / "a.zip", {"maps/units.tif": ""}))
