"""From a name or a path to sentences. It goes one way, and each step is taken once.

    name or path -> place -> files -> split -> sentences
               named    listing   splits   file_reader

`resolving` takes the first two steps. `reader` gives the sentences of what a user named as one
stream, and `corpus` gives them as train, dev and test parts.
"""
