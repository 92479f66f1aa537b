"""What a run checks of its own population and fits, and cautions about."""
