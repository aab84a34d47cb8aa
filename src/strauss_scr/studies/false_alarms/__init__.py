"""How often each fit cries avoidance, in worlds where animals ignore one another."""
