"""From tables of captures and traps to a checked survey. `assembly` shows the steps."""
