"""Automata as files: one module a format, and `reading`, which tells the formats apart."""
