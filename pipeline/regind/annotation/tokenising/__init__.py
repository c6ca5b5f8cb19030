"""From raw text to sentences of words: boundaries and multiword tokens."""
