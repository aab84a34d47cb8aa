"""Moves whose proposals are fitted to the posterior during warm-up, and then left alone."""
