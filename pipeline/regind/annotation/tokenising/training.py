"""Training a tokeniser: learned boundaries, or the Penn Treebank's rules for English trees."""

import logging
from collections.abc import Sequence

from regind.annotation.tokenising.abbreviations import Abbreviations
from regind.annotation.tokenising.imitation import (
    has_text,
    imitated_tokens,
    records_joins,
    written_tokens,
)
from regind.annotation.tokenising.learned_boundaries import train_boundaries
from regind.annotation.tokenising.multiword import train_expander
from regind.annotation.tokenising.ruled_boundaries import RuledBoundaries
from regind.annotation.tokenising.tokeniser import Tokeniser
from regind.annotation.tokenising.typography import standard_form
from regind.treebank.sentence import Sentence, Token
from regind.treebank.universal_tags import UNIVERSAL_TAGS, is_standard_tag

log = logging.getLogger(__name__)

_SHARE_OF_THE = 0.01  # Of the words. In English text "the" makes up about five times that.
_FEW_WORDS = 1_000  # Too few to tell the language by.


def train_tokeniser(sentences: Sequence[Sentence], seed: int) -> Tokeniser:
    """A tokeniser that follows the treebank's conventions. It says which kind it chose."""
    forms = [[standard_form(token.form) for token in each.tokens()] for each in sentences]
    expander, is_text = train_expander(sentences, seed), has_text(sentences)
    if not is_text and _is_english(sentences):
        log.info("The tokeniser is the Penn Treebank's rules, for English without `# text`.")
        return Tokeniser(RuledBoundaries.of(forms), expander, Abbreviations.of(forms, True))
    if is_text:
        log.info("The tokeniser is learned from the treebank's text.")
    else:
        log.info("The tokeniser is learned from the treebank's words, since it has no `# text`.")
    boundaries = train_boundaries(_examples(sentences, is_text), seed)
    return Tokeniser(boundaries, expander, Abbreviations.of(forms, False))


def _examples(sentences: Sequence[Sentence], is_text: bool) -> list[list[Token]]:
    """The sentences as tokens with their spaces, to learn boundaries from.

    Where a treebank puts a space round every mark, it is also shown as people would type it.
    """
    if not is_text:
        examples = list(map(imitated_tokens, sentences))
    elif records_joins(sentences):
        examples = list(map(written_tokens, sentences))
    else:  # Each imitation follows its sentence, so that jackknifing holds both out together.
        examples = [
            spell(each) for each in sentences for spell in (written_tokens, imitated_tokens)
        ]
    # In a script without spaces, some people still put one between sentences.
    return [_with_final_space(tokens) if at % 2 else tokens for at, tokens in enumerate(examples)]


def _with_final_space(tokens: list[Token]) -> list[Token]:
    return [*tokens[:-1], tokens[-1]._replace(space_after=True)]


def _is_english(sentences: Sequence[Sentence]) -> bool:
    forms = [form.lower() for sentence in sentences for form in sentence.forms]
    tags = {tag for sentence in sentences for tag in sentence.tags}
    has_penn_tags = all(map(is_standard_tag, tags)) and not tags <= UNIVERSAL_TAGS
    is_common = forms.count("the") > _SHARE_OF_THE * len(forms)
    return is_common or (len(forms) < _FEW_WORDS and has_penn_tags)
