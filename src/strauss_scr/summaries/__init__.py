"""What fits say: the evidence for avoidance, model checks, averages and surfaces."""
