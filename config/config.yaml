# The paper's whole design, with run lengths set by effective sample size.
# A file given with --configfile is merged over this one. README.md lists every setting.

seed: 1

studies:
  paper: # Section 4: Table 1 and Figure 2
    layout:
      grid: { columns: 11, rows: 18, spacing: 7, corner: [3, 2] } # the vole traps
      buffer: 20
      shape: rectangle
    priors:
      max_population: 200
      ranges: [1..10]
      max_strength: 3
      log_rho: { mean: 2, sd: 1 }
      log_lambda: { mean: 0, sd: 1 }
    constants:
      populations: [2, 30, 60, 90, 115, 135, 150, 165, 180, 200]
      strengths: 31
      degree: 10
      draws: 1000
      jobs: 2
    baseline: { n: 150, rho: 5, lambda: 0.3, b: 5, occasions: 8 }
    scenarios: [{ a: 0 }, { a: 1 }, { a: 2 }]
    replicates: 200
    replicates_per_job: 100
    sampling: { chains: 2, ess: 200 } # for n

voles: # Section 5: Table 2 and Figure 3
  sampling: { chains: 4, ess: 1000 } # for every parameter
  second_look: { chains: 2, ess: 400 } # with occupied traps and formulas; null leaves it out
  third_look: { chains: 2, ess: 100 } # as an open population; null leaves it out

open_populations:
  power_replicates: 20 # for each effect of neighbours, in the report; 0 leaves the study out
  replicates: 50 # of the study of accuracy, which runs only as the target open_populations
  jobs: 2

surveys:
  example: # simulated; see data/example/README.md
    captures: data/example/captures.csv
    traps: data/example/traps.csv
    threads: 1

# These targets run only when asked for. See docs/validation.md and docs/choosing.md.
calibration: { replicates: 500, jobs: 4 }
sensitivity: { ess: 500 }
peers: { spatstat_draws: 1000, jags_draws: 4000 }
false_alarms: { replicates: 200, jobs: 1, ess: 100 } # jobs for each world
field_surveys: { replicates: 200, jobs: 4 } # jobs for each world
shared_table: { cases: 600, sweeps: 5000, shifts: 3000000, jobs: 4 }
extensions: { replicates: 40, jobs: 2, ess: 100 }
