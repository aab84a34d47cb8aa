from strauss_scr.studies.shared_table.shapes import held_out

SHARED = settings.shared_table


rule count_pairs_on_shapes:
    """Mean close-pair counts along a', on a share of the random domains."""
    input:
        compiled("process"),
    output:
        "results/shared-table/pairs/{shard}-of-{shards}.csv",
    log:
        "results/logs/count_pairs_on_shapes/{shard}-of-{shards}.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(SHARED.cases * SHARED.sweeps / SHARED.jobs / 2000),
    params:
        cases=SHARED.cases,
        sweeps=SHARED.sweeps,
        seed=settings.seed,
        code=code("count_pairs_on_shapes"),
    message:
        "Shared table: counting close pairs, part {wildcards.shard} of {wildcards.shards}"
    script:
        "../../scripts/count_pairs_on_shapes.py"


rule fit_shared_table:
    """The coefficients of the table that all domains share. The package ships a copy."""
    input:
        parts("results/shared-table/pairs", min(SHARED.jobs, SHARED.cases)),
    output:
        "results/shared-table/coefficients.csv",
    log:
        "results/logs/fit_shared_table.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(30),
    params:
        seed=settings.seed,
        code=code("fit_shared_table"),
    message:
        "Shared table: fitting the polynomials"
    script:
        "../../scripts/fit_shared_table.py"


rule hold_out_domain:
    """How far that table moves the posterior on a domain that it was not fitted to."""
    input:
        rules.fit_shared_table.output,
        compiled("sampler"),
    output:
        "results/shared-table/held-out/{domain}.csv",
    log:
        "results/logs/hold_out_domain/{domain}.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(300 + SHARED.shifts / 500),
    params:
        shifts=SHARED.shifts,
        seed=settings.seed,
        code=code("hold_out_domain"),
    message:
        "Shared table: testing it on {wildcards.domain}"
    script:
        "../../scripts/hold_out_domain.py"


rule shared_table:
    """The table of constants that all domains share, and its tests on other domains."""
    input:
        expand("results/shared-table/held-out/{domain}.csv", domain=held_out()),
