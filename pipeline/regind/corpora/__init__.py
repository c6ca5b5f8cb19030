"""From a name or a path to files, their split and their sentences."""
