"""The point process: how many animals there are, and where their centres lie."""
