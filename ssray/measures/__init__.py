"""Performance measures, and criteria on their distributions."""
