"""Evidence that the sampler draws from the stated posterior, and of how far results move."""
