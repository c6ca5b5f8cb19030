"""SUP-PCFG: the treebank's own phrase grammar, as a supervised mark for the induced ones."""

from collections.abc import Sequence
from typing import cast

from regind.automata.learners.table import BuiltIn
from regind.automata.sample import Sample
from regind.constituency.bodies import PhraseBodies
from regind.induction.baselines import binarised, right_branching
from regind.induction.bracketing import Bracketed, Span, phrases_of, spans_of
from regind.models.phrase_grammar import PhraseModel
from regind.tasks.assemble import assemble
from regind.tasks.extract import extract
from regind.tasks.learn import learn
from regind.tasks.settings import ExtractSettings
from regind.treebank.sentence import Sentence


def supervised_spans(train: Sequence[Sentence], test: Sequence[Sentence]) -> list[list[Span]]:
    """Each best parse, made binary to the right, since the induced trees are binary too."""
    if not train:
        return [right_branching(len(sentence)) for sentence in test]
    samples = extract(ExtractSettings(bodies="phrases"), train, for_raw_text=False)
    automata = learn(BuiltIn("prefix-tree"), cast(PhraseBodies[Sample], samples), None)
    parses = PhraseModel(assemble(automata)).parser(decode="viterbi").annotate(test)
    return [binarised(_bracketed(parse)) for parse in parses]


def _bracketed(parse: Sentence) -> Bracketed:
    is_word = [True] * len(parse)  # The study has taken the punctuation out.
    return Bracketed(tuple(parse.tags), spans_of(phrases_of(parse, is_word)))
