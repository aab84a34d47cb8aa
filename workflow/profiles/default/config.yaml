# Applies to every run, and overrides --profile: keep executors and cores out of it.
rerun-incomplete: true
# The default scheduler starts a solver whenever a job ends; the rules' priorities are enough.
scheduler: greedy
quiet: [host, reason]
