"""What the chains leave: labelled draws, predictions, diagnostics, and the stored fit."""
