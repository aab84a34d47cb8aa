# A miniature that runs every stage, for tests. Its numbers are too rough to quote.

studies:
  paper:
    constants:
      populations: [2, 60, 110, 150, 200]
      strengths: 7
      degree: 4
      draws: 50
    replicates: 4
    sampling: { warmup: 100, draws: 200 }

voles:
  url: null # use the data if they are at hand, but download nothing
  sampling: { chains: 2, warmup: 200, draws: 400 }
  second_look: { warmup: 100, draws: 200 }
  third_look: { warmup: 50, draws: 50 }

open_populations: { power_replicates: 1, replicates: 2, jobs: 1 }

surveys:
  example:
    ranges: [15, 30]
    ess: 100

calibration: { replicates: 3, jobs: 1 }
sensitivity: { ess: 20 }
peers: { spatstat_draws: 50, jags_draws: 200 }
field_surveys: { replicates: 2, jobs: 1 }
shared_table: { cases: 60, sweeps: 100, shifts: 10000, jobs: 1 }
false_alarms: { replicates: 2, ess: 20 }
extensions: { replicates: 2, jobs: 1, ess: 20 }
