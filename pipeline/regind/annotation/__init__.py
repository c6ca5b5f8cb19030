"""The whole parser: from raw text to words, tags, heads, relations and phrases.

Start at `step.py`, which says what a step is, and `batch.py`, which has what the steps pass along.
Each step has a module of its own, in which it trains, annotates, stores and loads itself.
`parser.py` lists the steps and runs them.
"""
