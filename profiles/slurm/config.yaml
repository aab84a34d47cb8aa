# Stands for workflow/profiles/slurm, where plain `snakemake` would not look. Edit or copy that.
__use_yte__: true
__definitions__:
  - from strauss_scr.workflow.shipped_files import profile
?for key, value in profile("slurm").items():
  ?key: ?value
