"""The whole parser: from raw text to words, tags, heads, relations and phrases.

Start at `parser.py`, which runs the steps in a row, and `batch.py`, which has what they pass
along. Each step has a module of its own, with the function that trains it. `training.py` calls
those in order, and `parser_file.py` stores the result.
"""
