"""What storms add to a run of `rangeland`, in alternating turns with and without them."""

import click
from timing import compare_plans


@click.command(help=__doc__)
@click.argument("scenario", type=click.Path(exists=True, resolve_path=True))
@click.option("--set", "keys", multiple=True, help="A scenario key, as for `edysgrid run`.")
def main(scenario: str, keys: tuple[str, ...]) -> None:
    common = ["parameters=rangeland", *keys]
    compare_plans(scenario, {"with storms": common, "without": [*common, "constants.conductivity_factor=1e9"]})


if __name__ == "__main__":
    main()
