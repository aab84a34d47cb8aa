"""What models and parameters are called in tables, figures and pages."""

MODEL_NAMES = {"strauss": "Strauss", "independence": "Independence", "averaged": "Averaged"}
PARAMETER_NAMES = {
    "n": "Population size, n",
    "density": "Density, per hectare",
    "rho": "Detection scale, rho (m)",
    "lambda": "Baseline detection, lambda",
    "z": "Detection shape, z",
    "b": "Interaction range, b (m)",
    "a": "Interaction strength, a",
    "pi1": "Inclusion probability, pi1",
    "pi2": "Presence probability, pi2",
    "points": "Strauss points before thinning",
}
