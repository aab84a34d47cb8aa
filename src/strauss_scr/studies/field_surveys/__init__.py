"""How near `estimate` comes to the true number of animals, in worlds as messy as the field."""
