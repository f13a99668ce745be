import pytest

from edysgrid.inputs.scenario_file import parse_assignment, read_keys

PASTED = [
    r"runs\baseline",
    r"runs\new\tables",
    r"C:\Users\O'Brien\my data",
    r"\\nas\runs\first",
    r"\\server\share\rain.csv",
    r"..\rasters",
    "runs\\baseline\\",
    r"fires\{year} #1.tif",
]


@pytest.mark.parametrize("path", PASTED)
def test_a_pasted_path_is_taken_as_it_stands(tmp_path, path):
    (tmp_path / "a.toml").write_text(
        f'title = "It\'s # 1"\ninitial_state = "{path}"  # a remark\ngauges = {{ 1 = "{path}", 2 = "{path}" }}\n'
        f'[settings.wet]\n"weather.file"="{path}"\nfiles = [\n"{path}",\n]'
    )
    assert read_keys(tmp_path / "a.toml") == {
        "title": "It's # 1",
        "initial_state": path,
        "gauges": {"1": path, "2": path},
        "settings": {"wet": {"weather.file": path, "files": [path]}},
    }
    for value in (path, f'"{path}"'):
        assert parse_assignment(f"initial_state={value}") == ("initial_state", path)


@pytest.mark.parametrize(
    ("key", "written", "meant"),
    [
        ("file", r'"runs\\baseline"', r"runs\baseline"),
        ("file", r'"\\\\nas\\runs"', r"\\nas\runs"),
        ("file", r'"caf\u00e9.csv"', "café.csv"),
        ("file", r"""'a = "b\n"'""", r'a = "b\n"'),
        ("title", r'"One\nand\ttwo.csv"', "One\nand\ttwo.csv"),
        ("title", '"""\nfile = "a\\tb"\n"""', 'file = "a\tb"\n'),
        ("name", r'"The \"top\"\nfield"', 'The "top"\nfield'),
        ("precipitation", r'"Rain\n(mm)"', "Rain\n(mm)"),
    ],
)
def test_what_toml_read_rightly_keeps_its_meaning(tmp_path, key, written, meant):
    (tmp_path / "a.toml").write_text(f"{key} = {written}\n")
    assert read_keys(tmp_path / "a.toml") == {key: meant}
    assert parse_assignment(f"section.{key}={written}")[1] == meant
