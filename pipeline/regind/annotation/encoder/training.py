"""Training a parser with an encoder. The parser's own steps are just those that it has without."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

from regind.annotation.augmenting import augmented
from regind.annotation.encoder import Precision
from regind.annotation.encoder.fitting import Fit, fit_joins, weights_of
from regind.annotation.encoder.joins import Encoding
from regind.annotation.encoder.learning import train_reader
from regind.annotation.encoder.vector_file import vector_file
from regind.annotation.encoder.vectors import Encoder
from regind.annotation.long_sentences import MAX_LENGTH
from regind.annotation.parser import WholeParser
from regind.annotation.standard_forms import StandardForms
from regind.support.errors import RegindError, counted
from regind.treebank.sentence import Sentence

log = logging.getLogger(__name__)

_FITTING_WORDS = 3_000
_MOST_HELD_OUT = 0.1  # Of the training set, where there is no dev part.
_MEASURES = {"tags": "accuracy", "heads": "UAS", "relations": "LAS", "phrases": "F1"}


def train_with_encoder(
    name: str,
    precision: Precision,
    train: Sequence[Sentence],
    dev: Sequence[Sentence],
    train_own_steps: Callable[[Sequence[Sentence]], WholeParser],
    seed: int,
) -> WholeParser:
    """The joins are fitted on dev. Without one, a stand-in parser is trained on part of `train`."""
    encoder = Encoder.named(name, precision)
    seen = {tuple(sentence.forms) for sentence in train}
    short = [each for each in dev if each.heads and len(each) <= MAX_LENGTH]
    unseen = [each for each in short if tuple(each.forms) not in seen]
    parsed = [each for each in train if each.heads]
    rest, held_out = (parsed, _spread_sample(unseen)) if unseen else _divided(parsed)
    spelling = StandardForms.of([each for each in train if each.is_tagged])
    batch = spelling.batch_of(*augmented(rest, seed))
    with vector_file(len(batch.words), encoder.size) as stored:
        reader = train_reader(encoder, batch, stored, seed)
    parser = train_own_steps(train)
    fits = fit_joins(parser if unseen else train_own_steps(rest), reader, held_out)
    _report(fits, f"{counted(len(held_out), 'sentence')} {'of dev' if unseen else 'held out'}")
    return replace(parser, encoding=Encoding(reader, weights_of(fits)))


def _spread_sample(sentences: Sequence[Sentence]) -> Sequence[Sentence]:
    return sentences[:: max(round(sum(map(len, sentences)) / _FITTING_WORDS), 1)]


def _divided(train: Sequence[Sentence]) -> tuple[Sequence[Sentence], Sequence[Sentence]]:
    """The end is held out, since sentences from all over would share their words with the rest."""
    if len(train) < 2:
        raise RegindError("an encoder needs sentences to be tried on", "Give more, or a --dev.")
    share = min(_FITTING_WORDS / sum(map(len, train)), _MOST_HELD_OUT)
    cut = len(train) - max(round(share * len(train)), 1)
    return train[:cut], train[cut:]


def _report(fits: dict[str, Fit], sample: str) -> None:
    chosen = [
        f"{name} {weight:g} ({_MEASURES[name]} {before:.3f} to {after:.3f})"
        if weight
        else f"{name} 0 (no help)"
        for name, (weight, before, after) in fits.items()
    ]
    log.info("The encoder's weights, fitted on %s: %s.", sample, ", ".join(chosen))
    if not any(fit.weight for fit in fits.values()):
        log.warning(
            "The encoder did not help, so the model parses as it would without. Train without "
            "--encoder for a model that does not need it, or try one that knows the language."
        )
