"""The moves of a chain. Each leaves the posterior as it is, and tunes itself during warm-up."""
