"""Reference evapotranspiration from temperatures alone: FAO Penman-Monteith (Allen et al. 1998, chapter 3)."""

import numpy as np
from numpy.typing import NDArray

from edysgrid.inputs.tables.dates import Days

Floats = NDArray[np.float64]

WIND_M_S = 2.0
ALBEDO = 0.23
SOLAR_CONSTANT_MJ_M2_MIN = 0.082
STEFAN_BOLTZMANN_MJ_K4_M2_DAY = 4.903e-9
FREEZING_K = 273.16
# Values of `k_rs` and of the dew point's depression below the minimum temperature.
DRY_INTERIOR, HUMID_COAST = (0.16, 2.0), (0.19, 0.0)


def air_of(is_coastal: bool) -> tuple[float, float]:
    return HUMID_COAST if is_coastal else DRY_INTERIOR


def saturation_vapour_pressure_kpa(temperature_c: Floats) -> Floats:
    """The vapour pressure (kPa) of saturated air at a temperature (C).

        pressure = 0.6108 * exp(17.27 * temperature_c / (temperature_c + 237.3))

    Fretwell (2009), appendix C of appendix F, steps 2 to 4.
    """
    return 0.6108 * np.exp(17.27 * temperature_c / (temperature_c + 237.3))


def extraterrestrial_radiation_mj_m2(days: Days, latitude_degrees: Floats) -> Floats:
    """The sunshine above the atmosphere (MJ/m2 a day), by day and place. Angles are in radians.

        nearness    = 1 + 0.033 * cos(2 pi * day / days in the year)
        declination = 0.409 * sin(2 pi * day / 365 - 1.39)
        sunset      = arccos(-tan(latitude) * tan(declination)), or 0 or pi in polar night or day
        height      = sunset * sin(latitude) * sin(declination) + cos(latitude) * cos(declination) * sin(sunset)
        radiation   = 24 * 60 / pi * 0.082 * nearness * height

    Fretwell (2009), appendix C of appendix F, steps 6 to 10.
    """
    year = days.astype("datetime64[Y]")
    number = (days - year).astype(int)[:, None] + 1
    length = ((year + np.timedelta64(1, "Y")).astype("datetime64[D]") - year).astype(int)[:, None]
    nearness = 1 + 0.033 * np.cos(2 * np.pi * number / length)
    declination, latitude = 0.409 * np.sin(2 * np.pi * number / 365 - 1.39), np.radians(latitude_degrees)
    cosine = np.clip(-np.tan(latitude) * np.tan(declination), -1, 1)
    sunset, sine = np.arccos(cosine), np.sqrt(1 - cosine**2)
    height = sunset * np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * sine
    return 24 * 60 / np.pi * SOLAR_CONSTANT_MJ_M2_MIN * nearness * height


def reference_evapotranspiration_mm(
    minimum_c: Floats,
    maximum_c: Floats,
    days: Days,
    latitude_degrees: Floats,
    elevation_m: Floats,
    k_rs: float,
    dew_point_depression_c: float,
) -> Floats:
    """The evapotranspiration of well-watered grass (mm a day), by day and place, from temperatures (C).

        sunshine = k_rs * sqrt(maximum_c - minimum_c) * extraterrestrial radiation    MJ/m2
        net      = (1 - 0.23) * sunshine - longwave                                   MJ/m2
        drying   = psychrometric * 900 / (mean_c + 273.16) * wind * deficit
        ET0      = max((0.408 * slope * net + drying) / (slope + psychrometric * (1 + 0.34 * wind)), 0)

    The wind is 2 m/s. The vapour `deficit` (kPa) is for a dew point `dew_point_depression_c` below the minimum, and
    `slope` and `psychrometric` are in kPa/C. For the longwave loss, we hold sunshine from 0.3 to 1 of a clear sky's.
    Sunshine is equation 50 of Allen and others (1998). Fretwell (2009), appendix C of appendix F, steps 1 to 19.
    """
    mean_c = (minimum_c + maximum_c) / 2
    vapour = saturation_vapour_pressure_kpa(minimum_c - dew_point_depression_c)
    deficit = (saturation_vapour_pressure_kpa(minimum_c) + saturation_vapour_pressure_kpa(maximum_c)) / 2 - vapour
    transmission = k_rs * np.sqrt(np.maximum(maximum_c - minimum_c, 0.0))
    clearness = np.clip(transmission / (0.75 + 2e-5 * elevation_m), 0.3, 1.0)
    emitted = STEFAN_BOLTZMANN_MJ_K4_M2_DAY * sum(((t + FREEZING_K) ** 2) ** 2 for t in (minimum_c, maximum_c)) / 2
    longwave = emitted * (0.34 - 0.14 * np.sqrt(vapour)) * (1.35 * clearness - 0.35)
    net = (1 - ALBEDO) * transmission * extraterrestrial_radiation_mj_m2(days, latitude_degrees) - longwave
    slope = 4098 * saturation_vapour_pressure_kpa(mean_c) / (mean_c + 237.3) ** 2
    psychrometric = 0.665e-3 * 101.3 * ((293 - 0.0065 * elevation_m) / 293) ** 5.26
    drying = psychrometric * 900 / (mean_c + FREEZING_K) * WIND_M_S * deficit
    return np.maximum((0.408 * slope * net + drying) / (slope + psychrometric * (1 + 0.34 * WIND_M_S)), 0.0)
