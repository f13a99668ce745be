"""Runs any model's steps on a grid of cells. It knows no ecology."""
