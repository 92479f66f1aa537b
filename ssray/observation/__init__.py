"""What a study gets to see of the people that it draws. One file for each kind of loss."""

from ssray.observation.observation import Observation

OBSERVATIONS: list[type[Observation]] = []  # in the order that they act
