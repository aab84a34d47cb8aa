"""The values that a model is simulated from, or that a chain has drawn."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """One value of every parameter: the truth of a simulation, or a posterior draw."""

    n: int  # in the thinned model, the number of Strauss points before thinning
    rho: float
    lambda_: float
    a: float = 0.0
    b: float = 0.0
    pi2: float = 1.0
    z: float = 4.0
    beta: tuple[float, ...] = ()  # standardised; the thinned model's intercept comes first
