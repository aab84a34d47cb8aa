"""Habitat maps as domains, and maps of covariates as grids."""
