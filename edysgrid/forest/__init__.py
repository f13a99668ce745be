"""Forest carbon succession, after the ForCS extension of LANDIS-II (Dymond, Beukema and Scheller 2021)."""
