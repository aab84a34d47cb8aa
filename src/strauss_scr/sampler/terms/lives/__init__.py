"""An open population: its periods are sites, and lives link their animals."""
