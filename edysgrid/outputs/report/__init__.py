"""The frame of a report: one HTML page on a run, on two, or on an ensemble."""
