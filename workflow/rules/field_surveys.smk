from strauss_scr.studies.field_surveys.worlds import WORLDS as FIELD_WORLDS

FIELD = settings.field_surveys


rule survey_world:
    """Simulate a share of one world's surveys, and run `estimate` and `fit` on each."""
    input:
        compiled_for("tuned", "formulas"),
    output:
        "results/field-surveys/replicates/{world}/{shard}-of-{shards}.csv",
    log:
        "results/logs/survey_world/{world}/{shard}-of-{shards}.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(60 + 40 * FIELD.replicates / FIELD.jobs),
    params:
        replicates=FIELD.replicates,
        seed=settings.seed,
        code=code("survey_world"),
    message:
        "Field surveys: {wildcards.world}, part {wildcards.shard} of {wildcards.shards}"
    script:
        "../../scripts/survey_world.py"


rule score_estimates:
    input:
        [
            parts(f"results/field-surveys/replicates/{world}", min(FIELD.jobs, FIELD.replicates))
            for world in FIELD_WORLDS
        ],
    output:
        multiext("results/field-surveys/summary", ".csv", ".md", ".tex"),
    log:
        "results/logs/score_estimates.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        code=code("score_estimates"),
    message:
        "Field surveys: the table"
    script:
        "../../scripts/score_estimates.py"


rule field_surveys:
    """How near `estimate` and `fit` come to the true number, in worlds as messy as the field."""
    input:
        rules.score_estimates.output,
