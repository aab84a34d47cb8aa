rule rank_replicates:
    """Rank the true values among the posterior draws, for every sampler and some replicates."""
    input:
        compiled_for("tuned", "published", "exchange", "formulas"),
    output:
        "results/calibration/ranks/{shard}-of-{shards}.csv",
    log:
        "results/logs/rank_replicates/{shard}-of-{shards}.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(30 * settings.calibration.replicates / settings.calibration.jobs),
    params:
        replicates=settings.calibration.replicates,
        seed=settings.seed,
        code=code("rank_replicates"),
    message:
        "Calibration: part {wildcards.shard} of {wildcards.shards}"
    script:
        "../../scripts/rank_replicates.py"


rule judge_ranks:
    input:
        parts("results/calibration/ranks", settings.calibration.jobs),
    output:
        "results/calibration/summary.csv",
        reported("results/calibration/ranks.png", "Validation"),
        "results/calibration/ranks.pdf",
    log:
        "results/logs/judge_ranks.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        code=code("judge_ranks"),
    message:
        "Calibration: testing the ranks"
    script:
        "../../scripts/judge_ranks.py"


rule calibration:
    """Simulation-based calibration of every sampler, and of some that are wrong on purpose."""
    input:
        rules.judge_ranks.output,
