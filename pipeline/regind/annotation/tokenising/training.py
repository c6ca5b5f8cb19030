"""Training a tokeniser: learned boundaries if the treebank has its raw text, and else rules."""

from collections.abc import Sequence

from regind.annotation.tokenising.learned_boundaries import train_boundaries
from regind.annotation.tokenising.multiword import train_expander
from regind.annotation.tokenising.ruled_boundaries import RuledBoundaries
from regind.annotation.tokenising.tokeniser import Tokeniser
from regind.treebank.sentence import Sentence, Token

_FEWEST_JOINED = 0.02  # The share of sentences with words that touch, in real raw text.


def train_tokeniser(sentences: Sequence[Sentence], seed: int) -> Tokeniser:
    """A tokeniser that follows the treebank's conventions."""
    written = list(map(written_tokens, sentences))
    expander = train_expander(sentences, seed)
    if records_text(sentences):
        return Tokeniser(train_boundaries(written, seed), expander)
    forms = [[token.form for token in tokens] for tokens in written]
    return Tokeniser(RuledBoundaries.of(forms), expander)


def records_text(sentences: Sequence[Sentence]) -> bool:
    """Whether a treebank says how its words were spaced, as most of UD's do."""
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
