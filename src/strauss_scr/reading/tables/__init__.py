"""From a file's bytes to a table of cells, each row with its line number."""
