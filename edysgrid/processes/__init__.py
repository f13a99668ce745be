"""Processes that users write in their own scripts. Give them to `load` as `processes=[...]`."""

from edysgrid.processes.declarations import flux, process, state

__all__ = ["flux", "process", "state"]
