"""What the analyst does with a sample: steps, and then a method."""
