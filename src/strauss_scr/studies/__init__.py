"""Many fits at once: the paper, planning, validation and the extensions."""
