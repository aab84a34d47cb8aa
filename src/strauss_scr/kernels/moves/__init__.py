"""One kind of move per file. Each leaves the posterior of `Target` unchanged."""
