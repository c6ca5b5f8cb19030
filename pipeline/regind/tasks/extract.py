"""From a treebank to samples of its rule bodies."""

from collections.abc import Iterable
from dataclasses import replace

from regind.automata.sample import Sample
from regind.constituency.annotating import Annotator
from regind.constituency.bodies import PhraseBodies, extract_phrases
from regind.dependency.bodies import Bodies, extract_bodies
from regind.support.errors import RegindError
from regind.tasks.settings import ExtractSettings
from regind.treebank.sentence import Sentence


def extract(
    settings: ExtractSettings, sentences: Iterable[Sentence], for_raw_text: bool = True
) -> Bodies[Sample] | PhraseBodies[Sample]:
    """The rule bodies of words or of phrases. `for_raw_text` gives the latter a tokeniser."""
    if settings.bodies == "words":
        if settings.annotate != "none" or settings.function_tags:
            raise RegindError(
                "annotations and function tags are for phrases", "Give --bodies phrases."
            )
        return extract_bodies(sentences, settings.scheme)
    texts: list[Sentence] = []

    def noting_words(sentence: Sentence) -> Sentence:
        texts.append(Sentence(sentence.forms, sentence.tags))
        return sentence

    annotator = Annotator(settings.annotate, settings.function_tags)
    samples = extract_phrases(map(noting_words, sentences), annotator)
    if not for_raw_text:
        return samples
    from regind.annotation.tokenising.stored import tokeniser_to_json
    from regind.annotation.tokenising.training import train_tokeniser

    tokeniser = tokeniser_to_json(train_tokeniser(texts, seed=0))
    return replace(samples, inventory=samples.inventory._replace(tokeniser=tokeniser))
