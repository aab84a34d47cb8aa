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


rule voles:
    """The case study. Unlike `all`, it fails if the data cannot be had."""
    input:
        table_files("table2"),
        figure_files("figure3"),
        "results/surveys/voles/report.html",
