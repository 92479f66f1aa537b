"""The parts that an outcome is made of, and what outcomes with a risk share in each."""
