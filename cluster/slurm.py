"""UNTRIED: this recipe has not been run on a SLURM cluster.

Run a scenario on workers that are SLURM jobs. It needs `pip install dask-jobqueue`. Start it inside a job of its own,
with the memory that the landscape takes, for it reads the inputs and routes the runoff. Start it again to resume.
"""

import click
from dask_jobqueue import SLURMCluster
from distributed import Client

import edysgrid


@click.command(help=__doc__)
@click.argument("scenario")
@click.option("--out", required=True, help="A folder that every node sees, or an fsspec URL.")
@click.option("--interface", required=True, help="The cluster's private network, such as ib0. Never a public one.")
@click.option("--queue", help="The SLURM partition.")
@click.option("--jobs", default=4, show_default=True)
@click.option("--cores", default=8, show_default=True, help="For each job.")
@click.option("--memory", default="16 GB", show_default=True, help="For each job.")
@click.option("--walltime", default="04:00:00", show_default=True)
def main(
    scenario: str, out: str, interface: str, queue: str, jobs: int, cores: int, memory: str, walltime: str
) -> None:
    loaded = edysgrid.load(scenario)
    cluster = SLURMCluster(
        queue=queue,
        cores=cores,
        memory=memory,
        walltime=walltime,
        interface=interface,
        # Other users of the cluster can reach the port, so every connection needs this run's own certificate.
        security=True,
        scheduler_options={"dashboard_address": "127.0.0.1:0"},
        worker_extra_args=["--dashboard-address", "127.0.0.1:0"],
    )
    with cluster, Client(cluster) as client:
        cluster.scale(jobs=jobs)
        edysgrid.run(loaded, out, client, resume=True)


if __name__ == "__main__":
    main()
