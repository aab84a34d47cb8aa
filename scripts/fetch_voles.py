from job import job
from strauss_scr.files import atomic
from strauss_scr.studies.paper.download import find_voles

with job(snakemake):
    # Not a param: the hash fixes the content, so a new address must rerun nothing.
    url = snakemake.config["voles"]["url"]
    folders = snakemake.params.folders
    found = find_voles(folders, folders[0], url=url)
    with atomic(snakemake.output[0]) as scratch:
        scratch.write_bytes(found.read_bytes())
