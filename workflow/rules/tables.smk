rule tabulate_simulation:
    input:
        replicates="results/studies/paper/replicates.csv",
    output:
        table_files("table1"),
        table_files("wilcoxon"),
        table_files("bayes_factors"),
    log:
        "results/logs/tabulate_simulation.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        code=code("tabulate_simulation"),
    message:
        "Writing Table 1"
    script:
        "../../scripts/tabulate_simulation.py"


rule tabulate_voles:
    input:
        **VOLE_POSTERIORS,
    output:
        table_files("table2"),
    log:
        "results/logs/tabulate_voles.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(100 + chain_megabytes(settings.voles.sampling)),
        runtime=minutes(),
    params:
        code=code("tabulate_voles"),
    message:
        "Writing Table 2"
    script:
        "../../scripts/tabulate_voles.py"


rule tables:
    input:
        rules.tabulate_simulation.output,
        if_voles(*rules.tabulate_voles.output),
