"""Learning non-deterministic automata, whose states are hidden."""
