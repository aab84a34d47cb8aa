from pathlib import Path

from job import job
from strauss_scr.csv_files import write_csv
from strauss_scr.fitting.results import Analysis
from strauss_scr.studies.paper.second_look import look_again, summary_rows

with job(snakemake):
    params, look = snakemake.params, snakemake.wildcards.look
    if look == "paper":
        analysis = Analysis.load(Path(snakemake.input[0]).parent)
    else:
        sampling = {"seed": params.seed, "cores": snakemake.threads, **params.sampling}
        analysis = look_again(snakemake.input[0], look, **sampling)
    write_csv(summary_rows(analysis).assign(look=look), snakemake.output[0])
