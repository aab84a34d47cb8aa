"""`estimate`: one model with every usual term in it, each with a prior probability."""
