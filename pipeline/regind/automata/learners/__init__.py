"""Learners: functions from a sample, and perhaps a dev sample, to an automaton."""
