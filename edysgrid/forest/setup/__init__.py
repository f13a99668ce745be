"""From a scenario to a simulation and its first state."""
