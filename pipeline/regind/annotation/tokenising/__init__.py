"""From raw text to sentences of words, which point back into that text.

Start at `tokeniser.py`. It reads `passages`, `cleans` each one, asks for its `boundaries`, expands
its `multiword` tokens, and writes the `token_rows`.
"""
