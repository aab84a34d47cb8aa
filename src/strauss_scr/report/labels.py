"""What models and parameters are called in tables, figures and pages."""

MODEL_NAMES = {
    "strauss": "Strauss",
    "independence": "Independence",
    "averaged": "Averaged",
    "estimate": "Estimate",
}
PARAMETER_NAMES = {
    "n": "Population size, n",
    "density": "Density, per hectare",
    "expected_density": "Expected density, per hectare",
    "n_region": "Animals in the region",
    "n_sampled": "Animals on the ground that was sampled",
    "survival": "Survival",
    "recruitment": "Recruits for each animal",
    "growth": "Growth, as a factor",
    "dispersal": "Dispersal along one axis (m)",
    "rho": "Detection scale, rho (m)",
    "lambda": "Baseline detection, lambda",
    "z": "Detection shape, z",
    "kappa": "Detection shape, kappa",
    "sharing": "Sharing of occupied traps",
    "occupant_rate": "Rate of other animals at a trap",
    "b": "Interaction range, b (m)",
    "a": "Interaction strength, a",
    "pi1": "Inclusion probability, pi1",
    "pi2": "Presence probability, pi2",
    "points": "Strauss points before thinning",
    "misread": "Rate of far records, over lambda",
    "bursts": "Overdispersion from bursts of records",
}
