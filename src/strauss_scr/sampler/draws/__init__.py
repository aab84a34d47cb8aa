"""What the chains leave: labelled draws, what follows from them, their diagnostics and their file."""
