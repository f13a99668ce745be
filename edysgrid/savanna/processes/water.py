"""The daily water balance of a quadrat (section 3.8 and appendix D)."""

import math
from typing import NamedTuple

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Records
from edysgrid.savanna.settings import Soil

STEPS_A_DAY = 48


class Bucket(NamedTuple):
    """All in mm, but for the last two."""

    saturated: float
    hygroscopic: float
    wilting: float
    unstressed: float
    field_capacity: float
    interception: float
    beta_per_mm: float
    recession: float
    """In one step, of 1 - exp(-beta x), where x is the water over field capacity."""

    @classmethod
    def of(cls, soil: Soil) -> "Bucket":
        full = 10 * soil.depth_cm * soil.porosity
        points = (soil.hygroscopic_point, soil.wilting_point, soil.stomatal_closure, soil.field_capacity)
        per_day = soil.beta * 10 * soil.ks_cm_day / full / math.expm1(soil.beta * (1 - soil.field_capacity))
        hygroscopic, wilting, unstressed, capacity = (full * point for point in points)
        return cls(
            full,
            hygroscopic,
            wilting,
            unstressed,
            capacity,
            soil.interception_mm_day,
            soil.beta / full,
            math.exp(-per_day / STEPS_A_DAY),
        )


@kernel
def _leakage_mm(bucket: Bucket, water: float) -> float:
    """The water (mm) that drains below the roots in one step, from soil that is above field capacity.

        rate = ks * (exp(beta * (s - field_capacity)) - 1) / (exp(beta * (1 - field_capacity)) - 1)

    Here s and `field_capacity` are shares of saturation, and ks is the saturated conductivity. The rate is integrated
    exactly, for wet sand would lose more in a day than it holds. Equation D3 of the paper.
    """
    excess = water - bucket.field_capacity
    if excess <= 0:
        return 0.0
    left = 1 - bucket.recession + bucket.recession * math.exp(-bucket.beta_per_mm * excess)
    return min(max(excess + math.log(left) / bucket.beta_per_mm, 0.0), excess)


@kernel
def _loss_mm(bucket: Bucket, water: float, most_mm_day: float, floor: float) -> float:
    """The water (mm) that evaporates or is transpired in one step.

        loss = most_mm_day / STEPS_A_DAY * min((water - floor) / (unstressed - floor), 1)

    It never takes the water below `floor`, which is the hygroscopic point for evaporation and the wilting point for
    transpiration. Equations D4 and D5 of the paper.
    """
    free = max(water - floor, 0.0)
    return min(most_mm_day / STEPS_A_DAY * min(free / (bucket.unstressed - floor), 1.0), free)


@kernel
def balance_water(columns: Records, bucket: Bucket, days: int, most_mm_day: Floats, transpired: Floats) -> None:
    """Balance each quadrat's soil water (mm) for a month, and set its mean moisture as a share of saturation.

        soaked = min(rain - min(rain, interception), saturated - water), and the rest of what is not caught runs off
        water += soaked - leakage - transpiration - evaporation

    `most_mm_day` has each quadrat's evaporation and transpiration. In our reading, a day's rain all comes at its start,
    and the losses go in that order in half-hour steps. Equations 15, D1 and D2 of the paper.
    """
    for index in range(len(columns)):
        column = columns[index]
        water, wetness = column.soil_water, 0.0
        for day in range(days):
            rain = column.daily_precipitation[day]
            caught = min(rain, bucket.interception)
            soaked = min(rain - caught, max(bucket.saturated - water, 0.0))
            column.precipitation += rain
            column.interception += caught
            column.runoff += rain - caught - soaked
            water += soaked
            for _ in range(STEPS_A_DAY):
                leaked = _leakage_mm(bucket, water)
                taken = _loss_mm(bucket, water - leaked, most_mm_day[index, 1], bucket.wilting)
                evaporated = _loss_mm(bucket, water - leaked - taken, most_mm_day[index, 0], bucket.hygroscopic)
                water -= leaked + taken + evaporated
                column.drainage += leaked
                column.evaporation += evaporated
                transpired[index] += taken
            wetness += water / bucket.saturated
        column.soil_water, column.soil_moisture = water, wetness / days
