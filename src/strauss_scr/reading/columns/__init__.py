"""The further columns of the tables: covariates of animals, traps and occasions."""
