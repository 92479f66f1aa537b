"""What an analyst does to a sample before the method. One file for each step."""

from ssray.analysis.steps.step import Step

STEPS: list[type[Step]] = []  # in the order that they are taken
