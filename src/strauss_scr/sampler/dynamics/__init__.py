"""Setting up a chain for an open population."""
