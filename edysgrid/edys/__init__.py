"""The EDYS model, after Coldren, McLendon and Childress (2011). Section numbers refer to that guide."""
