rule write_report:
    input:
        rules.figures.input,
        replicates="results/studies/paper/replicates.csv",
        constants="results/studies/paper/constants.npz",
        voles=if_voles(*VOLE_POSTERIORS.values()),
        looks=if_second_look("results/tables/second_look.csv"),
        third_look=if_voles("results/tables/third_look.csv") if settings.voles.third_look else [],
        power=parts("results/open-populations/power", min(OPEN.jobs, OPEN.power_replicates)),
    output:
        page=reported("results/report.html", "Reproduction"),
        comparison="results/comparison.csv",
    log:
        "results/logs/write_report.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=megabytes(100 + chain_megabytes(settings.voles.sampling)),
        runtime=minutes(),
    params:
        scenarios=[PAPER.scenario(name).plain() for name in PAPER.conditions()],
        surveys=list(settings.surveys),
        code=code("write_report"),
    message:
        "Writing the report"
    script:
        "../../scripts/write_report.py"


rule report:
    """The reproduction on one page, with every table and figure."""
    input:
        rules.write_report.output,
        rules.tables.input,
        ["results/open-populations/power.csv"] if OPEN.power_replicates else [],
        if_voles("results/surveys/voles/report.html"),
