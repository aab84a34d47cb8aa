"""Records whose owner is unknown: those with no name, split names, and flanks."""
