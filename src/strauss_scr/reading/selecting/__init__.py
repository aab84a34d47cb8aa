"""Which rows and animals make up a survey: --rows, --where, --by, and what is pooled."""
