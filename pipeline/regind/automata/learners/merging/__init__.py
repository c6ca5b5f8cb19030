"""Learning deterministic automata by merging the states of a prefix tree."""
