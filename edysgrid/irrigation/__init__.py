"""The Irrigation Water Demand Model of Fretwell (2009)."""
