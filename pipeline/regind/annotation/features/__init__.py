"""What the steps' feature templates read: spelling, word lists, relatives and arcs."""
