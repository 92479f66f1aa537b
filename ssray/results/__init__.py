"""Result types, the run folder and checkpoints."""
