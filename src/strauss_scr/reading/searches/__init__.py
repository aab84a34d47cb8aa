"""Searches: the ground that was searched, and the finds on it, as the plain tables of a survey."""
