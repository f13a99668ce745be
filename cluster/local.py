"""Start a dask cluster on this machine, for `edysgrid run --scheduler ADDRESS`. Stop it with Ctrl-C."""

import contextlib
import signal
import time

import click
from distributed import LocalCluster


@click.command(help=__doc__)
@click.option("--workers", type=click.IntRange(min=1), default=2, show_default=True)
@click.option("--threads", type=click.IntRange(min=1), default=1, show_default=True, help="For each worker.")
@click.option("--port", type=click.IntRange(0, 65535), default=8786, show_default=True, help="0 picks a free one.")
def main(workers: int, threads: int, port: int) -> None:
    # Whoever can reach a scheduler can run code through it, so it listens on loopback alone.
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        host="127.0.0.1",
        scheduler_port=port,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with cluster, contextlib.suppress(KeyboardInterrupt):
        click.echo(f"Scheduler: {cluster.scheduler_address}\nDashboard (needs bokeh): {cluster.dashboard_link}")
        # On Windows, Ctrl-C does not end a wait on an event or a lock.
        while True:
            time.sleep(1)


if __name__ == "__main__":
    main()
