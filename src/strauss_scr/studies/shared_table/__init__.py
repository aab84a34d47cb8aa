"""Building the table of constants that all domains share, and testing it on other shapes."""
