"""Sentences, trees, head rules, and each file format."""
