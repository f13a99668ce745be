"""From a scenario, its fields and its weather to a simulation."""
