from strauss_scr.studies.extensions.designs import STUDIES


rule run_extension:
    """Simulate a share of one study's data sets, and fit each in three ways."""
    input:
        lambda wildcards: compiled_for(
            *{f.method for f in STUDIES[wildcards.name].fittings.values()}
        ),
    output:
        "results/extensions/replicates/{name}/{shard}-of-{shards}.csv",
    log:
        "results/logs/run_extension/{name}/{shard}-of-{shards}.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(
            settings.extensions.replicates
            * settings.extensions.ess
            / 20
            / settings.extensions.jobs
        ),
    params:
        replicates=settings.extensions.replicates,
        ess=settings.extensions.ess,
        seed=settings.seed,
        code=code("run_extension"),
    message:
        "Study of {wildcards.name}: part {wildcards.shard} of {wildcards.shards}"
    script:
        "../../scripts/run_extension.py"


rule summarise_extension:
    input:
        parts("results/extensions/replicates/{name}", settings.extensions.jobs),
    output:
        report(
            "results/extensions/{name}.png",
            caption="../report/extension.rst",
            category="Extensions",
            labels={"study": "{name}"},
        ),
        multiext("results/extensions/{name}", ".pdf", ".csv", ".md", ".tex"),
    log:
        "results/logs/summarise_extension/{name}.log",
    wildcard_constraints:
        name="|".join(STUDIES),
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        code=code("summarise_extension"),
    message:
        "Study of {wildcards.name}: the table and the figure"
    script:
        "../../scripts/summarise_extension.py"


rule extensions:
    """What ignoring the habitat costs, and how the three methods compare."""
    input:
        expand("results/extensions/{name}.png", name=STUDIES),
