"""What an aquifer with three wells adds to a run of Blackrock, in alternating turns with and without it."""

import click
from timing import compare_plans

WELLS = ", ".join(
    f'{{name = "W{number}", x = 389760, y = {north}, pumping_m3_day = 3000, year = 1987}}'
    for number, north in enumerate((4084740, 4085740, 4086740), start=1)
)
AQUIFER = [
    "groundwater.aquifer.conductivity_m_day=5",
    "groundwater.aquifer.specific_yield=0.15",
    "groundwater.aquifer.thickness_m=60",
    'groundwater.aquifer.fixed_head=["north", "south", "east", "west"]',
    f"groundwater.well=[{WELLS}]",
]


@click.command(help=__doc__)
@click.argument("scenario", type=click.Path(exists=True, resolve_path=True))
@click.option("--set", "keys", multiple=True, help="A scenario key, as for `edysgrid run`.")
def main(scenario: str, keys: tuple[str, ...]) -> None:
    compare_plans(scenario, {"with the aquifer": [*keys, *AQUIFER], "without": [*keys]})


if __name__ == "__main__":
    main()
