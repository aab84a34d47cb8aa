# strauss-scr reproduce --profile slurm --default-resources slurm_account=A slurm_partition=P
executor: slurm
jobs: 100
local-cores: 2
retries: 2 # each one asks for more memory and time
keep-going: true
latency-wait: 60
