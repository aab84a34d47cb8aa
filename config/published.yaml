# The paper's literal settings, in jobs that suit a cluster.

studies:
  paper:
    constants:
      # 100..200 are the paper's 31,310 cells. A chain can go below them, down to the number caught.
      populations: [2, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100..200]
      steps: 200
      jobs: 10
    replicates_per_job: 3
    sampling: &published { schedule: published, chains: 1, warmup: 10000, draws: 40000 }

voles:
  sampling: { <<: *published, chains: 4 }
