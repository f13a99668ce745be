"""UNTRIED: this recipe has not been run on a SLURM cluster.

Run a scenario on workers that are SLURM jobs. It needs `pip install dask-jobqueue cryptography`. Start it inside a job
of its own, with the memory that the landscape takes, for it reads the inputs and routes the runoff. Start it again to
resume. A worker's job that ends is replaced, so the walltime need only cover a few simulated years.
"""

import importlib.util
import re

import click
import dask
from distributed import Client

import edysgrid

SHARE_OF_WALLTIME = 0.95


@click.command(help=__doc__)
@click.argument("scenario")
@click.option("--out", required=True, help="A folder that every node sees, or an fsspec URL.")
@click.option("--interface", required=True, help="The cluster's private network, such as ib0. Never a public one.")
@click.option("--queue", help="The SLURM partition.")
@click.option("--jobs", default=4, show_default=True)
@click.option("--cores", default=8, show_default=True, help="For each job.")
@click.option("--memory", default="16 GB", show_default=True, help="For each job.")
@click.option("--walltime", default="04:00:00", show_default=True)
@click.option("--wait", default="24h", show_default=True, help="How long all the jobs may be in the queue at once.")
def main(
    scenario: str, out: str, interface: str, queue: str, jobs: int, cores: int, memory: str, walltime: str, wait: str
) -> None:
    if not all(map(importlib.util.find_spec, ["dask_jobqueue", "cryptography"])):
        raise click.ClickException("This needs two more packages. Run: pip install dask-jobqueue cryptography")
    from dask_jobqueue import SLURMCluster

    loaded, seconds = edysgrid.load(scenario), walltime_seconds(walltime)
    # A worker leaves just before SLURM would kill it, so that dask does not blame its tasks.
    lifetime = ["--lifetime", f"{seconds * SHARE_OF_WALLTIME:.0f}s"] if seconds else []
    cluster = SLURMCluster(
        queue=queue,
        cores=cores,
        # dask notices that a job has ended only if the job has one worker, which bears its name.
        processes=1,
        memory=memory,
        walltime=walltime,
        interface=interface,
        # Other users of the cluster can reach the port, so every connection needs this run's own certificate.
        security=True,
        scheduler_options={"dashboard_address": "127.0.0.1:0"},
        worker_extra_args=["--dashboard-address", "127.0.0.1:0", *lifetime],
    )
    with cluster, Client(cluster) as client, dask.config.set({"edysgrid.worker-wait": wait}):
        # Unlike `scale`, this replaces the jobs that end.
        cluster.adapt(minimum_jobs=jobs, maximum_jobs=jobs)
        edysgrid.run(loaded, out, client, resume=True)


def walltime_seconds(walltime: str) -> int:
    """Of any of sbatch's forms of a time, or 0 for no limit."""
    if not re.fullmatch(r"(\d+-)?\d+(:\d+){0,2}", walltime):
        return 0
    days, _, clock = walltime.rpartition("-")
    parts = [int(part) for part in clock.split(":")]
    units = (3600, 60, 1) if days or len(parts) == 3 else (60, 1)
    return 86_400 * int(days or 0) + sum(part * unit for part, unit in zip(parts, units, strict=False))


if __name__ == "__main__":
    main()
