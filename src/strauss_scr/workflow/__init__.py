"""What the Snakemake rules need: their config, shards, hashes and provenance."""
