rule count_pairs:
    """Mean close-pair counts along a', for a share of the grid's (b, n)."""
    input:
        layout_files,
        compiled("process"),
    output:
        "results/studies/{study}/pairs/{shard}-of-{shards}.csv",
    log:
        "results/logs/count_pairs/{study}/{shard}-of-{shards}.log",
    priority: 30
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(pair_seconds),
    params:
        table=table_settings,
        code=code("count_pairs"),
    message:
        "Study {wildcards.study}: counting close pairs, part {wildcards.shard} of {wildcards.shards}"
    script:
        "../../scripts/count_pairs.py"


rule fit_polynomials:
    """Turn the pair counts into the table of normalising constants."""
    input:
        layout_files,
        pairs=pair_shards,
    output:
        constants="results/studies/{study}/constants.npz",
    log:
        "results/logs/fit_polynomials/{study}.log",
    priority: 30
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        table=table_settings,
        code=code("fit_polynomials"),
    message:
        "Study {wildcards.study}: fitting the polynomials"
    script:
        "../../scripts/fit_polynomials.py"


rule constants:
    """The paper's table of normalising constants."""
    input:
        "results/studies/paper/constants.npz",
