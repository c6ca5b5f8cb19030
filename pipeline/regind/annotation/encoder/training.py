"""Training a parser with an encoder. The parser's own steps are just those that it has without."""

import logging
from collections.abc import Callable, Sequence

from regind.annotation.augmenting import augmented
from regind.annotation.encoder.fitting import Fit, fit_joins
from regind.annotation.encoder.joins import Encoding, Weights
from regind.annotation.encoder.learning import train_reader
from regind.annotation.encoder.vector_file import vector_file
from regind.annotation.encoder.vectors import Encoder
from regind.annotation.long_sentences import MAX_LENGTH
from regind.annotation.options import ParserOptions
from regind.annotation.standard_forms import StandardForms
from regind.annotation.step import Training
from regind.support.errors import RegindError, counted
from regind.treebank.sentence import Sentence

log = logging.getLogger(__name__)

_FITTING_WORDS = 3_000
_MOST_HELD_OUT = 0.1  # Of the training set, where there is no dev part.
_MEASURES = {"tags": "accuracy", "heads": "UAS", "relations": "LAS", "phrases": "F1"}


def train_with_encoder(
    options: ParserOptions,
    train: Sequence[Sentence],
    dev: Sequence[Sentence],
    train_steps: Callable[[Sequence[Sentence]], Training],
) -> tuple[Training, Encoding]:
    """The joins are fitted on dev. Without one, stand-in steps are trained on part of `train`."""
    encoder, seed = Encoder.named(str(options.encoder), options.precision), options.seed
    seen = {tuple(sentence.forms) for sentence in train}
    short = [each for each in dev if each.heads and len(each) <= MAX_LENGTH]
    unseen = [each for each in short if tuple(each.forms) not in seen]
    parsed = [each for each in train if each.heads]
    rest, held_out = (parsed, _spread_sample(unseen)) if unseen else _hold_out_end(parsed)
    batch = StandardForms.of(train).batch_of(*augmented(rest, seed))
    with vector_file(len(batch.words), encoder.size) as stored:
        reader = train_reader(encoder, batch, stored, seed)
    training = train_steps(train)
    judged = training if unseen else train_steps(rest)
    fits = fit_joins(judged.steps, judged.spelling, reader, held_out)
    _report(fits, f"{counted(len(held_out), 'sentence')} {'of dev' if unseen else 'held out'}")
    return training, Encoding(reader, Weights(**{name: fit.weight for name, fit in fits.items()}))


def _spread_sample(sentences: Sequence[Sentence]) -> Sequence[Sentence]:
    """About enough words to fit the joins on, from all over."""
    return sentences[:: max(round(sum(map(len, sentences)) / _FITTING_WORDS), 1)]


def _hold_out_end(train: Sequence[Sentence]) -> tuple[Sequence[Sentence], Sequence[Sentence]]:
    """The start and the end. Held-out sentences from all over would share words with the rest."""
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
