"""Two simulation studies of what the paper describes but does not fit: covariates and methods."""
