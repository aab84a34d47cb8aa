rule compare_spatstat:
    input:
        compiled("process"),
    output:
        multiext("results/peers/spatstat", ".csv", ".md", ".tex"),
    log:
        "results/logs/compare_spatstat.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(settings.peers.spatstat_draws / 20),
    params:
        draws=settings.peers.spatstat_draws,
        seed=settings.seed,
        code=code("compare_spatstat"),
    message:
        "Counting close pairs beside spatstat"
    script:
        "../../scripts/compare_spatstat.py"


rule compare_jags:
    input:
        compiled("sampler"),
        voles=rules.fetch_voles.output[0],
    output:
        multiext("results/peers/jags", ".csv", ".md", ".tex"),
    log:
        "results/logs/compare_jags.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(settings.peers.jags_draws / 40),
    params:
        draws=settings.peers.jags_draws,
        seed=settings.seed,
        code=code("compare_jags"),
    message:
        "Fitting the voles beside JAGS"
    script:
        "../../scripts/compare_jags.py"


rule peers:
    """Our numbers beside those of spatstat and JAGS. It needs R, and the vole data."""
    input:
        rules.compare_spatstat.output,
        rules.compare_jags.output,
