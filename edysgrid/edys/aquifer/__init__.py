"""An aquifer in MODFLOW 6, whose water table answers the plants and the wells."""
