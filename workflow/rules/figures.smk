rule plot_design:
    input:
        PAPER.layout.input_files(),
        constants="results/studies/paper/constants.npz",
    output:
        figure_files("figure1"),
        figure_files("polynomial_fits"),
    log:
        "results/logs/plot_design.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        layout=PAPER.layout.plain(),
        spacings=PAPER.spacings(),
        code=code("plot_design"),
    message:
        "Drawing Figure 1 and the polynomial fits"
    script:
        "../../scripts/plot_design.py"


rule plot_simulation:
    input:
        replicates="results/studies/paper/replicates.csv",
    output:
        figure_files("figure2"),
    log:
        "results/logs/plot_simulation.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        code=code("plot_simulation"),
    message:
        "Drawing Figure 2"
    script:
        "../../scripts/plot_simulation.py"


rule plot_voles:
    input:
        **VOLE_POSTERIORS,
    output:
        figure_files("figure3"),
        figure_files("traces"),
        figure_files("autocorrelations"),
    log:
        "results/logs/plot_voles.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(100 + chain_megabytes(settings.voles.sampling)),
        runtime=minutes(),
    params:
        code=code("plot_voles"),
    message:
        "Drawing Figure 3 and the chains"
    script:
        "../../scripts/plot_voles.py"


rule figures:
    input:
        rules.plot_design.output,
        rules.plot_simulation.output,
        if_voles(*rules.plot_voles.output),
