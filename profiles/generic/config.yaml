# Stands for workflow/profiles/generic, where plain `snakemake` would not look. Edit or copy that.
__use_yte__: true
__definitions__:
  - from strauss_scr.workflow.shipped_files import profile
?for key, value in profile("generic").items():
  ?key: ?value
