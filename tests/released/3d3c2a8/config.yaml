seed: 1
studies:
  paper:
    layout:
      grid:
        columns: 11
        rows: 18
        spacing: 7.0
        corner: [3, 2]
      traps: null
      detector: multi
      buffer: 20.0
      shape: rectangle
      habitat: null
    priors:
      max_population: 200
      ranges: [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0]
      max_strength: 3.0
      log_rho: {mean: 2.0, sd: 1.0}
      log_lambda: {mean: 0.0, sd: 1.0}
    detection: half-normal
    multi_catch: logit
    sharing: null
    baseline:
      n: 150
      rho: 5.0
      lambda: 0.3
      a: null
      b: 5.0
      pi2: null
      z: null
      kappa: null
      sessions: null
      occasions: [8]
      spacing: null
    scenarios:
    - {n: null, rho: null, lambda: null, a: 0.0, b: null, pi2: null, z: null, kappa: null,
      sessions: null, occasions: null, spacing: null}
    - {n: null, rho: null, lambda: null, a: 1.0, b: null, pi2: null, z: null, kappa: null,
      sessions: null, occasions: null, spacing: null}
    - {n: null, rho: null, lambda: null, a: 2.0, b: null, pi2: null, z: null, kappa: null,
      sessions: null, occasions: null, spacing: null}
    replicates: 200
    replicates_per_job: 100
    sampling: {schedule: tuned, chains: 2, ess: 200, draws: null, warmup: null}
    constants:
      populations: [2, 30, 60, 90, 115, 135, 150, 165, 180, 200]
      strengths: 31
      degree: 10
      draws: 1000
      steps: null
      jobs: 2
voles:
  url: https://raw.githubusercontent.com/MurrayEfford/openCR/85d8c49c6d9f3b9edf18314b680ce20438cbda59/inst/extdata/ErgonAndGardner2013.rdat
  sampling: {schedule: tuned, chains: 4, ess: 1000, draws: null, warmup: null}
  second_look: {schedule: tuned, chains: 2, ess: 400, draws: null, warmup: null}
  third_look: {schedule: tuned, chains: 2, ess: 100, draws: null, warmup: null}
surveys:
  example:
    occasions: null
    session: []
    open: false
    column: []
    flank: null
    detector: null
    once: false
    snap: 30.0
    where: []
    rows: []
    by: []
    removed: null
    effort: null
    occasion_days: null
    start: null
    end: null
    day_starts: null
    date_order: null
    occasion_covariates: null
    crs: null
    caught_at: null
    encoding: null
    decimal: null
    capture_sheet: null
    trap_sheet: null
    layer: null
    model: null
    buffer: null
    shape: buffer
    habitat: null
    multi_catch: logit
    detection: half-normal
    sharing: null
    formula: []
    intervals: null
    movement: null
    effect_sd: 2.0
    region: null
    reach: null
    max_population: null
    ranges: null
    max_strength: 3.0
    rho_prior: null
    lambda_prior: null
    covariate: []
    covariate_model: thinned
    beta_sd: 1.0
    intercept_prior: [1.0, 0.5]
    method: null
    inner_sweeps: null
    chains: 4
    ess: 1000
    max_draws: 200000
    seed: 1
    per: null
    title: null
    captures: data/example/captures.csv
    traps: data/example/traps.csv
    estimate: false
    threads: 1
calibration: {replicates: 500, jobs: 4}
sensitivity: {ess: 500}
peers: {spatstat_draws: 1000, jags_draws: 4000}
extensions: {replicates: 40, jobs: 2, ess: 100}
false_alarms: {replicates: 200, jobs: 1, ess: 100}
field_surveys: {replicates: 200, jobs: 4}
open_populations: {replicates: 200, power_replicates: 20, jobs: 2}
shared_table: {cases: 600, sweeps: 5000, shifts: 3000000, jobs: 4}
