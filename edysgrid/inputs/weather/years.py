"""Which years of a record drive a run."""

from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.weather.record import WeatherRecord
from edysgrid.inputs.weather.settings import WeatherKeys


def recorded_years(settings: WeatherKeys, records: list[WeatherRecord], years: range, scenario: Path) -> list[int]:
    """The year of the record that drives each year of the run."""
    first, last = settings.first_year, settings.last_year
    if not settings.cycle:
        first = first or years[0]
        if last is not None and last < first:
            raise InputError(f"{scenario}: weather.last_year = {last} is before {first}. Give an earlier first_year.")
        if last is not None and last - first + 1 < len(years):
            raise InputError(
                f"{scenario}: the weather of {first} to {last} is too short for {len(years)} years. Set "
                "weather.cycle = true, or change weather.last_year."
            )
        return list(range(first, first + len(years)))
    first = first or max(record.whole_years.start for record in records)
    span = range(first, last + 1 if last else min(record.whole_years.stop for record in records))
    if not span:
        raise InputError(
            f"{scenario}: there is no whole year of weather from {first} to {span.stop - 1} to cycle. Change "
            "weather.first_year or weather.last_year, or lengthen the record."
        )
    # With no first year given, the years that the record has keep their own weather.
    offset = years[0] - first if settings.first_year is None and years[0] in span else 0
    return [span[(offset + index) % len(span)] for index in range(len(years))]
