from strauss_scr.studies.false_alarms.worlds import WORLDS


rule run_world:
    """Simulate a share of one world's surveys, and fit and check each in two ways."""
    input:
        compiled_for("tuned", "formulas"),
    output:
        "results/false-alarms/replicates/{world}/{shard}-of-{shards}.csv",
    log:
        "results/logs/run_world/{world}/{shard}-of-{shards}.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(30 + 6 * settings.false_alarms.replicates / settings.false_alarms.jobs),
    params:
        replicates=settings.false_alarms.replicates,
        ess=settings.false_alarms.ess,
        seed=settings.seed,
        code=code("run_world"),
    message:
        "False alarms: {wildcards.world}, part {wildcards.shard} of {wildcards.shards}"
    script:
        "../../scripts/run_world.py"


rule count_false_alarms:
    input:
        [
            parts(f"results/false-alarms/replicates/{world}", settings.false_alarms.jobs)
            for world in WORLDS
        ],
    output:
        multiext("results/false-alarms/summary", ".csv", ".md", ".tex"),
    log:
        "results/logs/count_false_alarms.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        code=code("count_false_alarms"),
    message:
        "False alarms: the table"
    script:
        "../../scripts/count_false_alarms.py"


rule false_alarms:
    """How often avoidance is reported where there is none, and how often where there is."""
    input:
        rules.count_false_alarms.output,
