from strauss_scr.studies.validation.variants import FACTORS


rule refit_voles:
    """Fit the voles under each variant of one factor."""
    input:
        lambda wildcards: compiled_for(*{v.method for v in FACTORS[wildcards.factor].values()}),
        voles=rules.fetch_voles.output[0],
    output:
        "results/sensitivity/factors/{factor}.csv",
    log:
        "results/logs/refit_voles/{factor}.log",
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(60 + settings.sensitivity.ess / 4),
    params:
        ess=settings.sensitivity.ess,
        seed=settings.seed,
        code=code("refit_voles"),
    message:
        "Sensitivity of the voles to the {wildcards.factor}"
    script:
        "../../scripts/refit_voles.py"


rule summarise_sensitivity:
    input:
        expand("results/sensitivity/factors/{factor}.csv", factor=FACTORS),
    output:
        reported("results/sensitivity/sensitivity.png", "Validation"),
        multiext("results/sensitivity/sensitivity", ".pdf", ".csv", ".md", ".tex"),
    log:
        "results/logs/summarise_sensitivity.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        code=code("summarise_sensitivity"),
    message:
        "Sensitivity: the table and the figure"
    script:
        "../../scripts/summarise_sensitivity.py"


rule sensitivity:
    """How the vole results move with the buffer, priors, constants, data and method."""
    input:
        rules.summarise_sensitivity.output,
