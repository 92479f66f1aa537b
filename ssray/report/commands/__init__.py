"""One view a command: its headline, facts, tables, charts and paragraph."""
