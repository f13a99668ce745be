"""Small scenarios of the savanna model."""

import pandas as pd
import tomli_w


def write_plot(folder, plants, width_m=1, length_m=1, rain=6.0, **keys):
    """Each plant is `x_cm,y_cm,species,shoots`. `rain` is a day's, or a function of the days. There is no fire."""
    folder.mkdir(parents=True, exist_ok=True)
    landscape = {"plants": "plants.csv", "width_m": width_m, "length_m": length_m} | keys.pop("landscape", {})
    keys = {"model": "savanna", "start": 2001, "years": 1, "fire": [], "output": {"every": "month"}} | keys
    days = pd.date_range("2001-01-01", f"{2000 + keys['years']}-12-31")
    pd.DataFrame({"date": days, "precip_mm": rain(days) if callable(rain) else rain}).to_csv(
        folder / "rain.csv", index=False
    )
    (folder / "plants.csv").write_text("\n".join(["x_cm,y_cm,species,shoots", *plants, ""]))
    (folder / "scenario.toml").write_text(
        tomli_w.dumps(keys | {"landscape": landscape, "weather": {"file": "rain.csv"}})
    )
    return folder / "scenario.toml"
