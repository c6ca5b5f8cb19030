"""A treebank's sentences as raw text: the text that it records, or else a plain imitation."""

import re
from collections.abc import Sequence
from itertools import pairwise

from regind.annotation.tokenising.training import written_tokens
from regind.treebank.penn_spelling import unescaped
from regind.treebank.sentence import Sentence, spelt_out

_NO_SPACE_AFTER = re.compile(r"``?|-L[RSC]B-|[(\[{\u201c]|[A-Z]*\$|#")
_NO_SPACE_BEFORE = re.compile(r"''?|-R[RSC]B-|[.,;:!?%)\]}\u201d]|(?i:n't|'(s|m|d|re|ve|ll))")
_FINAL_STOP = re.compile(r"[.!?]\W*$")


def recorded_text(sentences: Sequence[Sentence]) -> str:
    """The sentences on one line, spaced as the treebank says."""
    return spelt_out([token for sentence in sentences for token in written_tokens(sentence)])


def detokenised_text(sentences: Sequence[Sentence]) -> str:
    """The sentences as running text, with punctuation and English clitics joined to their words.

    A sentence with no final stop ends its paragraph, as a heading does. Otherwise a treebank of
    speech, which has no punctuation, would become one endless sentence.
    """
    texts = map(_detokenised, sentences)
    return "".join(text + (" " if _FINAL_STOP.search(text) else "\n\n") for text in texts).rstrip()


def _detokenised(sentence: Sentence) -> str:
    forms = [token.form for token in sentence.tokens()]
    # The scorer sees through Penn's spellings, such as -LRB-, only if the gold has no UPOS.
    spelt = list(map(unescaped, forms)) if sentence.upos is None else forms
    text = spelt[0]
    for (before, form), spelling in zip(pairwise(forms), spelt[1:], strict=True):
        is_joined = _NO_SPACE_AFTER.fullmatch(before) or _NO_SPACE_BEFORE.fullmatch(form)
        would_merge = text[-1] == spelling[0] == "'"  # Two of these spell one double quote.
        text += spelling if is_joined and not would_merge else f" {spelling}"
    return text
