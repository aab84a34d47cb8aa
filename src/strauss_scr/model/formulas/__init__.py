"""Formulas such as `lambda ~ bk + sex`: from text (`parsing`) to a `Design` (`building`)."""
