# The fixed-n Strauss process in spatstat. spatstat.py defines rings (x, y, ring; outer
# boundaries anticlockwise, holes clockwise), a, b, n, burn_in, draws, steps and seed.
suppressPackageStartupMessages({
  library(spatstat.geom)
  library(spatstat.random)
})
set.seed(seed)

boundary <- lapply(split(data.frame(x = rings$x, y = rings$y), rings$ring), as.list)
window <- rescue.rectangle(owin(poly = unname(boundary)))
model <- rmhmodel(cif = "strauss", par = list(beta = 1, gamma = exp(-a), r = b), w = window)
# p = 1 allows shifts only, so n stays fixed; the boundary is free.
control <- function(...) rmhcontrol(p = 1, expand = 1, periodic = FALSE, ...)
run <- function(from, ...) rmh(model, list(x.start = from), control(...), verbose = FALSE)

start <- run(runifpoint(n, window), nrep = burn_in)
time <- system.time(
  end <- if (draws > 1) run(start, nrep = draws * steps, nsave = steps) else run(start, nrep = steps)
)
patterns <- if (draws > 1) attr(end, "saved") else list(end)
data.frame(
  pairs = sapply(patterns, function(pattern) sum(dist(coords(pattern)) < b)),
  seconds = sum(time[c("user.self", "sys.self")])
)
