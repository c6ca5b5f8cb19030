"""From raw text to sentences of words, which point back into that text.

Start at `tokeniser.py`. It takes each of its `passages` through three texts:

    typed       as it came. Offsets count its characters.
    clean       with plain white space (`cleaning`). The forms are cut from it.
    standard    with one spelling for each mark (`typography`). The `boundaries` are found in it.

Rules then mend the boundaries at `abbreviations`, `list_items`, `quotations` and what is
`unbreakable`. Last, the `tokens` are cut, and the `multiword` ones are expanded.
"""
