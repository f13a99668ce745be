"""English and metric measures, as multiples of those that the model uses."""

HECTARE_M2 = 10_000.0
ACRE_M2 = 4046.8564224
SQUARE_KM_M2 = 1e6
POUND_PER_ACRE_G_M2 = 453.59237 / ACRE_M2
