"""The whole parser as a study. `regind train` calls its training stage."""
