"""Water and nitrogen in one column of soil (section 3). Lengths are in cm, and times in days."""
