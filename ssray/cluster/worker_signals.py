"""Imported by each worker of a local Ray as it starts, since it inherits blocked signals."""

from ssray.base import interrupts

interrupts.unblock()
