"""The command line. Only it imports Hydra."""
