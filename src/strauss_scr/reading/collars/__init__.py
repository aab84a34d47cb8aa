"""Collars: their file, its faults, and the survey that each fix belongs to."""
