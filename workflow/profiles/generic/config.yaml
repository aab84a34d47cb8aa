# strauss-scr reproduce --profile generic --default-resources account=A partition=P
__use_yte__: true
__definitions__:
  - from shutil import which

executor: cluster-generic
jobs: 100
local-cores: 2
retries: 2 # each one asks for more memory and time
keep-going: true
latency-wait: 60

# A job that has left the queue is reported as a success. Results appear whole or not at all,
# so Snakemake tells a cancelled or killed job by its missing output, and retries it.
?if which("qconf"): # Grid Engine
  cluster-generic-submit-cmd: >-
    qsub -terse -V -cwd -S /bin/sh -j y -o .snakemake/log/
    -A {resources.account} -q {resources.partition} -pe smp {threads}
    -l mem_free={resources.mem_mb}M -l h_rt=$(({resources.runtime} * 60))
  cluster-generic-status-cmd: >-
    sh -c 'qstat -j "$0" >/dev/null 2>&1 && echo running || echo success'
  cluster-generic-cancel-cmd: qdel
?elif which("qsub"): # PBS
  cluster-generic-submit-cmd: >-
    qsub -V -j oe -o .snakemake/log/
    -A {resources.account} -q {resources.partition}
    -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
  cluster-generic-status-cmd: >-
    sh -c 'qstat "$0" >/dev/null 2>&1 && echo running || echo success'
  cluster-generic-cancel-cmd: qdel
?else: # Slurm
  cluster-generic-submit-cmd: >-
    sbatch --parsable --job-name={rule} --output=.snakemake/log/slurm-%j.log
    --account={resources.account} --partition={resources.partition}
    --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  cluster-generic-status-cmd: >-
    sh -c 'squeue --noheader --jobs "$0" 2>/dev/null | grep -q . && echo running || echo success'
  cluster-generic-cancel-cmd: scancel
