OPEN = settings.open_populations
OPEN_REPLICATES = {"accuracy": OPEN.replicates, "power": OPEN.power_replicates}


rule follow_voles:
    """A third look at the voles, in which they die, arrive and move."""
    input:
        rules.fetch_voles.output[0],
        compiled("open"),
        compiled("formulas"),
    output:
        multiext("results/tables/third_look", ".csv", ".md", ".tex"),
    log:
        "results/logs/follow_voles.log",
    priority: 20
    threads: 2
    resources:
        mem_mb=megabytes(300),
        runtime=minutes(200),
    params:
        sampling=settings.voles.third_look and settings.voles.third_look.plain(),
        seed=settings.seed,
        code=code("follow_voles"),
    message:
        "A third look at the voles, as an open population"
    script:
        "../../scripts/follow_voles.py"


rule simulate_open_surveys:
    """Simulate and fit a share of one study's surveys."""
    input:
        compiled("open"),
    output:
        "results/open-populations/{question}/{shard}-of-{shards}.csv",
    log:
        "results/logs/simulate_open_surveys/{question}/{shard}-of-{shards}.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(lambda wildcards: 60 * OPEN_REPLICATES[wildcards.question] / OPEN.jobs),
    params:
        replicates=lambda wildcards: OPEN_REPLICATES[wildcards.question],
        seed=settings.seed,
        code=code("simulate_open_surveys"),
    message:
        "Open populations: {wildcards.question}, part {wildcards.shard} of {wildcards.shards}"
    script:
        "../../scripts/simulate_open_surveys.py"


rule tabulate_open_surveys:
    input:
        lambda wildcards: parts(
            f"results/open-populations/{wildcards.question}",
            min(OPEN.jobs, OPEN_REPLICATES[wildcards.question]),
        ),
    output:
        multiext("results/open-populations/{question}", ".csv", ".md", ".tex"),
    log:
        "results/logs/tabulate_open_surveys/{question}.log",
    wildcard_constraints:
        question="accuracy|power",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        code=code("tabulate_open_surveys"),
    message:
        "Open populations: the table of {wildcards.question}"
    script:
        "../../scripts/tabulate_open_surveys.py"


rule open_populations:
    """How near a fit of an open population comes to the truth."""
    input:
        "results/open-populations/accuracy.csv",
