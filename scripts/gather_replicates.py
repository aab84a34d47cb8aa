from job import job, log
from strauss_scr.model import MODELS
from strauss_scr.shards import read_shards
from strauss_scr.writing import write_csv

with job(snakemake):
    fits = read_shards(snakemake.input, rows=snakemake.params.data_sets * len(MODELS))
    if unconverged := (~fits.converged).sum():
        log.warning("%d of the %d fits did not converge.", unconverged, len(fits))
    write_csv(fits, snakemake.output[0])
