# A worked example of survey planning (docs/planning.md): with 64 traps for a small rodent,
# how far apart should they stand, and for how long? Copy it and put in your own values.
#
#     ./run reproduce planning --configfile config/planning.yaml

studies:
  rodent:
    layout:
      grid: { columns: 8, rows: 8, spacing: 7 } # or `traps: my-traps.csv`
      buffer: 20 # round the widest layout; every scenario has this one study area
      shape: rectangle
    priors: # as you would set them for the real survey
      max_population: 250
      ranges: [1..10]
      log_rho: { mean: 2, sd: 1 }
      log_lambda: { mean: 0, sd: 1 }
    baseline: { n: 100, rho: 5, lambda: 0.3, a: 2, b: 8 } # your best guess at the truth
    scenarios:
      - { spacing: 5, occasions: 4 }
      - { spacing: 5, occasions: 8 }
      - { spacing: 5, occasions: 16 }
      - { spacing: 8, occasions: 4 }
      - { spacing: 8, occasions: 8 }
      - { spacing: 8, occasions: 16 }
      - { spacing: 12, occasions: 4 }
      - { spacing: 12, occasions: 8 }
      - { spacing: 12, occasions: 16 }
      - { spacing: 8, occasions: 8, a: 0 } # how often avoidance is found when there is none
      - { spacing: 8, occasions: 4, sessions: 2 } # separate populations, whose evidence is pooled
      - { spacing: 8, occasions: 4, sessions: 4 }
    replicates: 100
    sampling: { ess: 100 } # rough fits will do, since they are averaged
    constants: { draws: 500 }
