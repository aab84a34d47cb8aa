"""Studies of open populations: how accurate a fit is, and what it can tell of neighbours."""
