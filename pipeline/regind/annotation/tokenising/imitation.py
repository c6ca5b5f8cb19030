"""A treebank's text: as it records it, or else as people would most likely have typed it."""

import re
from collections.abc import Sequence
from itertools import pairwise

from regind.annotation.tokenising.typography import DOUBLE_QUOTES, UNSPACED, opens
from regind.treebank.sentence import DERIVED_UPOS_COMMENT, Sentence, Token

_FEWEST_JOINED = 0.02  # The share of sentences with words that touch, in real raw text.
_NO_SPACE_AFTER = re.compile(
    rf"`|-L[RSC]B-|[(\[{{\u00bf\u00a1#]|[A-Z]*\$|.*[{UNSPACED}\uff01-\uff20]"
)
_NO_SPACE_BEFORE = re.compile(
    rf"'|-R[RSC]B-|[.,;:!?%)\]}}\u060c\u061f\u0964]|(?i:n't|'(s|m|d|re|ve|ll))|[{UNSPACED}].*"
)


def has_text(sentences: Sequence[Sentence]) -> bool:
    """Whether a treebank has its text. That of converted trees is only their words in a row."""
    own = sum(bool(each.text) and DERIVED_UPOS_COMMENT not in each.comments for each in sentences)
    return 2 * own > len(sentences) or records_joins(sentences)


def records_joins(sentences: Sequence[Sentence]) -> bool:
    """Whether a treebank says which words touch, as a comma touches the word before it."""
    joined = sum(
        not all(token.space_after for token in written_tokens(sentence)) for sentence in sentences
    )
    return joined > _FEWEST_JOINED * len(sentences)


def written_tokens(sentence: Sentence) -> list[Token]:
    """The tokens, spaced as `# text` has them if it fits, and else as MISC says."""
    tokens, rest = sentence.tokens(), sentence.text or ""
    spaced = []
    for token in tokens[:-1]:
        if not rest.startswith(token.form):
            return tokens
        rest = rest[len(token.form) :]
        spaced.append(token._replace(space_after=rest[:1].isspace()))
        rest = rest.lstrip()
    return [*spaced, tokens[-1]]


def imitated_tokens(sentence: Sentence) -> list[Token]:
    """The tokens, with no space at marks and English clitics, or in a script that has none."""
    tokens, is_open = sentence.tokens(), False
    touches = []  # [token] whether it touches the one before, and the one after.
    for token in tokens:
        if token.form in DOUBLE_QUOTES:
            is_open = opens(token.form, " ", " ", is_open)
            touches.append((not is_open, is_open))
        else:
            patterns = _NO_SPACE_BEFORE, _NO_SPACE_AFTER
            before, after = (bool(each.fullmatch(token.form)) for each in patterns)
            touches.append((before, after))
    spaces = [not (left[1] or right[0]) for left, right in pairwise(touches)]
    spaces.append(not re.match(f"[{UNSPACED}]", tokens[-1].form))
    return [token._replace(space_after=space) for token, space in zip(tokens, spaces, strict=True)]
