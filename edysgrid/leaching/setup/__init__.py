"""The example, and the choice between the two stages."""
