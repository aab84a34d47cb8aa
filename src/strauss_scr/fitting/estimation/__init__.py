"""`estimate`: choosing the model that a survey needs, and giving one answer from it."""
