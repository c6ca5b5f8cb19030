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
    """The tokens, with the `imitated_spaces`."""
    tokens = sentence.tokens()
    spaces = imitated_spaces([token.form for token in tokens])
    return [token._replace(space_after=space) for token, space in zip(tokens, spaces, strict=True)]


def imitated_spaces(forms: Sequence[str]) -> list[bool]:
    """Whether a space follows each form: not at marks and English clitics, nor in Chinese."""
    touches, is_open = [], False  # [form] whether it touches the one before, and the one after.
    for form in forms:
        if form in DOUBLE_QUOTES:
            is_open = opens(form, " ", " ", is_open)
            touches.append((not is_open, is_open))
        else:
            before, after = _NO_SPACE_BEFORE.fullmatch(form), _NO_SPACE_AFTER.fullmatch(form)
            touches.append((bool(before), bool(after)))
    spaces = [not (left[1] or right[0]) for left, right in pairwise(touches)]
    return [*spaces, not re.match(f"[{UNSPACED}]", forms[-1])]
