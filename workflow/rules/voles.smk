rule fetch_voles:
    """Put a checked copy where compute nodes, which may have no network, can read it."""
    output:
        f"results/data/{download.FILE_NAME}",
    log:
        "results/logs/fetch_voles.log",
    priority: 50
    retries: 0
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        folders=VOLE_FOLDERS,
    message:
        "Looking for the vole data"
    script:
        "../../scripts/fetch_voles.py"


rule fit_voles:
    input:
        PAPER.layout.input_files(),
        compiled_for(settings.voles.sampling.schedule),
        voles=rules.fetch_voles.output[0],
        constants="results/studies/paper/constants.npz",
    output:
        analysis_files("voles"),
        VOLE_POSTERIORS.values(),
    log:
        "results/logs/fit_voles.log",
    priority: 10
    threads: 1
    resources:
        mem_mb=megabytes(100 + chain_megabytes(settings.voles.sampling)),
        runtime=minutes(4 * fit_seconds(settings.voles.sampling, PAPER.priors)),
    params:
        layout=PAPER.layout.plain(),
        priors=PAPER.priors.plain(),
        sampling=settings.voles.sampling.plain(),
        seed=settings.seed,
        code=code("fit_voles"),
    message:
        "Fitting both models to the voles"
    script:
        "../../scripts/fit_voles.py"


rule revisit_voles:
    """What one model makes of the voles: the paper's, as fitted, or one that it did not have."""
    input:
        lambda wildcards: (
            analysis_files("voles")
            if wildcards.look == "paper"
            else [rules.fetch_voles.output[0], compiled("formulas")]
        ),
    output:
        "results/second-look/{look}.csv",
    log:
        "results/logs/revisit_voles/{look}.log",
    priority: 20
    threads: 1
    resources:
        mem_mb=megabytes(300),
        runtime=minutes(120),
    params:
        sampling=settings.voles.second_look and settings.voles.second_look.plain(),
        seed=settings.seed,
        code=code("revisit_voles"),
    message:
        "A second look at the voles: {wildcards.look}"
    script:
        "../../scripts/revisit_voles.py"


rule tabulate_second_look:
    input:
        expand("results/second-look/{look}.csv", look=["paper", "occupied", "varying"]),
    output:
        table_files("second_look"),
    log:
        "results/logs/tabulate_second_look.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        code=code("tabulate_second_look"),
    message:
        "A second look at the voles: the table"
    script:
        "../../scripts/tabulate_second_look.py"


rule voles:
    """The case study. Unlike `all`, it fails if the data cannot be had."""
    input:
        table_files("table2"),
        table_files("second_look") if settings.voles.second_look else [],
        figure_files("figure3"),
        "results/surveys/voles/report.html",
