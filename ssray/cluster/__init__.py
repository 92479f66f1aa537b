"""Running the steps of runs: batches, the search actor and starting Ray. Only it imports Ray."""
