rule compile_kernels:
    """Fill the cache of kernels once, so that the first wave of jobs does not all compile.

    The Strauss process comes first and is quick: the constants need nothing else, and are
    simulated while the default sampler compiles. The other samplers build on that one.
    """
    input:
        compiled_before,
    output:
        touch("results/kernels/{kernels}.compiled"),
    log:
        "results/logs/compile_kernels/{kernels}.log",
    wildcard_constraints:
        kernels="process|sampler|formulas|open|published|exchange|pseudolikelihood",
    priority: 40
    threads: 1
    resources:
        mem_mb=megabytes(300),
        runtime=minutes(40),
    params:
        code=code("compile_kernels"),
    message:
        "Compiling kernels: {wildcards.kernels}"
    script:
        "../../scripts/compile_kernels.py"
