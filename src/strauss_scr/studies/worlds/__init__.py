"""Simulated worlds in which animals and traps break the model, for studies to survey."""
