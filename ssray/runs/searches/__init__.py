"""Taking a search through its rounds, and checking its answer."""
