rule fit_survey:
    """What `fit` or `estimate` does. It also writes evidence.json and a posterior per model."""
    input:
        compiled_for_survey,
        survey_files,
    output:
        analysis_files("{survey}"),
    log:
        "results/logs/fit_survey/{survey}.log",
    wildcard_constraints:
        survey=r"(?!voles(?![\w-]))[\w-]+",  # the voles have their own rule
    priority: 25
    threads: lambda wildcards: settings.surveys[wildcards.survey].threads
    resources:
        mem_mb=megabytes(survey_megabytes),
        runtime=minutes(survey_seconds),
    params:
        survey=lambda wildcards: settings.surveys[wildcards.survey].given(),
        code=code("fit_survey"),
    message:
        "Survey {wildcards.survey}: fitting"
    script:
        "../../scripts/fit_survey.py"


rule report_survey:
    input:
        analysis_files("{survey}"),
    output:
        report(
            "results/surveys/{survey}/report.html",
            caption="../report/survey.rst",
            category="Surveys",
            labels={"survey": "{survey}"},
        ),
    log:
        "results/logs/report_survey/{survey}.log",
    priority: 5
    threads: 1
    resources:
        mem_mb=megabytes(survey_megabytes),
        runtime=minutes(lambda wildcards: 10 + capture_kilobytes(wildcards)),
    params:
        presentation=lambda wildcards: (
            settings.surveys[wildcards.survey].presentation()
            if wildcards.survey in settings.surveys
            else {"title": "Female field voles"}
        ),
        code=code("report_survey"),
    message:
        "Survey {wildcards.survey}: writing the report"
    script:
        "../../scripts/report_survey.py"


rule surveys:
    """A fit and a report for each survey listed in the config."""
    input:
        expand("results/surveys/{survey}/report.html", survey=settings.surveys),
