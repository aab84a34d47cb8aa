from job import job, log
from strauss_scr.csv_files import write_csv
from strauss_scr.model.choices import MODELS
from strauss_scr.workflow.shards import read_shards

with job(snakemake):
    fits = read_shards(snakemake.input, rows=snakemake.params.data_sets * len(MODELS))
    if unconverged := (~fits.converged).sum():
        log.warning("%d of the %d fits did not converge.", unconverged, len(fits))
    write_csv(fits, snakemake.output[0])
