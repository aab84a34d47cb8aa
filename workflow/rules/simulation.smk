rule run_replicates:
    """Simulate a scenario's data sets `first` to `last`, and fit both models to each."""
    input:
        layout_files,
        lambda wildcards: compiled_for(*study(wildcards).kernels()),
        constants="results/studies/{study}/constants.npz",
    output:
        "results/studies/{study}/replicates/{scenario}/{first}-{last}.csv",
    log:
        "results/logs/run_replicates/{study}/{scenario}/{first}-{last}.log",
    priority: 20  # the longest jobs go first, and short ones fill the gaps at the end
    threads: 1
    resources:
        mem_mb=megabytes(lambda wildcards: chain_megabytes(study(wildcards).sampling)),
        runtime=minutes(replicate_seconds),
    params:
        scenario=lambda wildcards: study(wildcards).scenario(wildcards.scenario).plain(),
        sampling=lambda wildcards: study(wildcards).sampling.plain(),
        seed=settings.seed,
        code=code("run_replicates"),
    message:
        "Study {wildcards.study}: {wildcards.scenario}, data sets {wildcards.first} to {wildcards.last}"
    script:
        "../../scripts/run_replicates.py"


rule gather_replicates:
    input:
        replicate_shards,
    output:
        "results/studies/{study}/replicates.csv",
    log:
        "results/logs/gather_replicates/{study}.log",
    priority: 20
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(),
        runtime=minutes(),
    params:
        data_sets=lambda wildcards: study(wildcards).replicates * len(study(wildcards).scenarios),
        code=code("gather_replicates"),
    message:
        "Study {wildcards.study}: gathering the replicates"
    script:
        "../../scripts/gather_replicates.py"


rule simulation:
    """The paper's simulation study: its replicates, Table 1 and Figure 2."""
    input:
        table_files("table1"),
        figure_files("figure2"),
