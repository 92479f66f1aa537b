"""The kinds of replicate, and the one loop that takes a study through its stages."""
