# strauss-scr reproduce --profile generic [--default-resources account=A partition=P]
# docs/cluster.md lists what is asked of each scheduler, and how to suit it to a site.
__use_yte__: true
__definitions__:
  - import shlex, sys
  - from shutil import which
  - kind = "sge" if which("qconf") else "pbs" if which("qsub") else "slurm"
  - queue = f"{shlex.quote(sys.executable)} -m strauss_scr.workflow.queues {kind}"

executor: cluster-generic
jobs: 100
local-cores: 2
retries: 2 # each one asks for more memory and time
keep-going: true
latency-wait: 60

cluster-generic-submit-cmd: ?f"{queue} submit"
cluster-generic-status-cmd: ?f"{queue} status"
cluster-generic-cancel-cmd: ?"scancel" if kind == "slurm" else "qdel"
