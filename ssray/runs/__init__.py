"""From settings to a result: one file a command, over shared experiments and steps."""
