"""Daily weather, from a station's tables or a grid."""
