"""The moves of an open population's lives, and of the parameters that govern them."""
