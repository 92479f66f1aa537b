"""How a key is declared and checked, and the YAML files that set keys."""
