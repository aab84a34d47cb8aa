rule plan_survey:
    """The precision of density and the power to detect avoidance, in each of a study's scenarios."""
    input:
        layout_files,
        replicates="results/studies/{study}/replicates.csv",
    output:
        report(
            "results/studies/{study}/planning.png",
            caption="../report/planning.rst",
            category="Planning",
            labels={"study": "{study}"},
        ),
        multiext("results/studies/{study}/planning", ".pdf", ".csv", ".md", ".tex"),
    log:
        "results/logs/plan_survey/{study}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        scenarios=lambda wildcards: [
            study(wildcards).scenario(name).plain() for name in study(wildcards).conditions()
        ],
        code=code("plan_survey"),
    message:
        "Study {wildcards.study}: tabulating precision and power"
    script:
        "../../scripts/plan_survey.py"


rule planning:
    """Every study in the config but the paper's. config/planning.yaml is a worked example."""
    input:
        [f"results/studies/{name}/planning.png" for name in settings.studies if name != "paper"],
