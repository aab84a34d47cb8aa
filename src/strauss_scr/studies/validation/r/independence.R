# The independence model with several periods, in JAGS. jags.py defines
# data, start, seeds (one for each chain), warmup, draws and factorise.
suppressPackageStartupMessages(library(rjags))

# JAGS has no exp() of a vector, so the half-normal is a power of `base`.
exposure <- if (factorise) {
  "inprod(pow(base, (x[i] - trap_x)^2) %*% traps_at, pow(base, (y[i] - trap_y)^2))"
} else {
  "sum(pow(base, (x[i] - trap_x)^2 + (y[i] - trap_y)^2))"
}

# Captures enter through sufficient statistics, and presence is summed out.
model <- sub("EXPOSURE", exposure, "model {
  pi1 ~ dbeta(1, 1)
  pi2 ~ dunif(0, 1)
  log_rho ~ dnorm(rho_prior[1], pow(rho_prior[2], -2))
  log_lambda ~ dnorm(lambda_prior[1], pow(lambda_prior[2], -2))
  rho <- exp(log_rho)
  lambda <- exp(log_lambda)
  decay <- 0.5 / rho^2
  base <- exp(-decay)

  for (i in 1:N) {
    x[i] ~ dunif(0, size[1])
    y[i] ~ dunif(0, size[2])
    H[i] <- EXPOSURE
    miss[i] <- 1 / (1 + lambda * H[i])
    unseen[i, 1:length(occasions)] <- 1 - pi2 + pi2 * pow(miss[i], occasions)
  }
  for (i in 1:m) {
    # A Poisson count is 0 with probability exp(-mean): the mean is minus the log-likelihood.
    zero[i] ~ dpois(
      decay * (count[i] * ((x[i] - mean_x[i])^2 + (y[i] - mean_y[i])^2) + scatter[i])
      - count[i] * log_lambda - exposed[i] * log(miss[i]) - periods_seen[i] * log(pi2)
      - log(prod(pow(unseen[i, ], not_seen[i, ])))
    )
  }
  all_caught ~ dbin(pi1, m)
  for (i in (m + 1):N) {
    included[i - m] ~ dbern(pi1)
    zero[i] ~ dbern(included[i - m] * (1 - prod(unseen[i, ])))
  }
  n <- m + sum(included)
}")

cpu <- function(work) sum(system.time(work)[c("user.self", "sys.self")])
inits <- lapply(seeds, function(seed) {
  c(start, .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
})

compiling <- cpu(
  chains <- jags.model(textConnection(model), data, inits, length(inits), 0, quiet = TRUE)
)
warming <- cpu(adapt(chains, warmup, end.adaptation = TRUE, progress.bar = "none"))
sampling <- cpu(
  kept <- coda.samples(chains, c("n", "rho", "lambda", "pi1", "pi2"), draws, progress.bar = "none")
)
data.frame(as.matrix(kept), compiling, warming, sampling)
