"""A whole parser's file: one archive, with its lists as JSON and its weights as arrays."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, StrictInt

from regind.annotation.attacher import Attacher
from regind.annotation.features.word_list import FACTS, WordList
from regind.annotation.labeller import Labeller, relation_labels
from regind.annotation.parser import WholeParser
from regind.annotation.phrase_builder import PhraseBuilder, chain_labels
from regind.annotation.rescorer import Rescorer
from regind.annotation.tag_set import Tag, TagSet
from regind.annotation.tagger import Tagger
from regind.annotation.tokenising.learned_boundaries import LearnedBoundaries
from regind.annotation.tokenising.multiword import Expander, Expansion
from regind.annotation.tokenising.ruled_boundaries import RuledBoundaries
from regind.annotation.tokenising.tokeniser import Tokeniser
from regind.grammar.latent.model import LatentGrammar
from regind.grammar.refined_files import REFINED_FORMAT, latent_document, read_refined
from regind.numeric.hashed import HashedModel
from regind.numeric.log_linear import plain_classes
from regind.numeric.symbols import Encoded
from regind.support.archive import ARRAYS, write_archive
from regind.support.stored import Json, StoredFormat
from regind.support.validation import Checked, validated
from regind.treebank.sentence import Sentence

PARSER_FORMAT = StoredFormat("regind-parser", 1, "regind train")

_ONE_LABEL = plain_classes(1)


class _Body(Checked):
    """A step that the parser lacks has no templates, and its other keys keep their defaults."""

    settings: Json
    templates: dict[str, tuple[str, ...]]
    escaped_marks: str
    tags: Annotated[list[tuple[str, str, str, StrictInt, str]], Field(min_length=1)]
    least_tag: Annotated[float, Field(gt=0, le=1)]
    spaces_in_words: bool = False
    abbreviations: tuple[str, ...] = ()
    starters: tuple[str, ...] = ()
    separators: str = ""
    expansions: tuple[tuple[str, str], ...] = ()
    token_uses: dict[str, StrictInt] = Field(default_factory=dict)
    crossing: bool = False
    relations: tuple[str, ...] = ()
    chains: tuple[tuple[str, ...], ...] = ()
    functions: tuple[tuple[str, ...], ...] = ()
    grammar: Json


def write_parser(path: Path, parser: WholeParser) -> None:
    tag_set, word_list = parser.tagger.tag_set, parser.tagger.word_list
    grammar, grammar_arrays = latent_document(parser.attacher.grammar)
    rows = zip(tag_set.tags, tag_set.uses, tag_set.grammar_tags, strict=True)
    body: Json = {
        "settings": parser.settings,
        "escaped_marks": parser.escaped_marks,
        "tags": [[*tag, uses, name] for tag, uses, name in rows],
        "least_tag": parser.attacher.least_tag,
    }
    models = {"tagger": parser.tagger.model}
    arrays = {"words.keys": word_list.keys, "words.facts": word_list.facts}
    _add_tokeniser(parser.tokeniser, body, models, arrays)
    if rescorer := parser.rescorer:
        models["rescorer"], body["crossing"] = rescorer.model, rescorer.crossing
    if labeller := parser.labeller:
        models["labeller"], body["relations"] = labeller.model, labeller.relations
        arrays["labeller.allowed"] = labeller.allowed.astype(np.uint32)
    if builder := parser.phrase_builder:
        models |= {"phrases": builder.model, "functions": builder.function_model}
        body |= {"chains": builder.chains, "functions": builder.functions}
    body["templates"] = {name: model.templates for name, model in models.items()}
    parts = {name: model.arrays() for name, model in models.items()} | {"grammar": grammar_arrays}
    arrays |= {f"{part}.{name}": array for part in parts for name, array in parts[part].items()}
    write_archive(path, PARSER_FORMAT, body | {"grammar": REFINED_FORMAT.labelled(grammar)}, arrays)


def _add_tokeniser(
    tokeniser: Tokeniser, body: Json, models: dict[str, HashedModel], arrays: dict[str, Any]
) -> None:
    boundaries = tokeniser.boundaries
    if isinstance(boundaries, LearnedBoundaries):
        models["boundaries"], body["spaces_in_words"] = boundaries.model, boundaries.spaces_in_words
        if boundaries.endings is not None:
            arrays["boundaries.endings"] = boundaries.endings
    else:
        body["abbreviations"], body["starters"] = (
            sorted(boundaries.abbreviations),
            sorted(boundaries.starters),
        )
        body["separators"] = boundaries.separators
    if expander := tokeniser.expander:
        models["expander"] = expander.model
        body |= {"expansions": expander.rules, "token_uses": expander.uses}


def read_parser(path: Path, document: Json) -> WholeParser:
    with PARSER_FORMAT.reading(path, document):
        parser = _Reader(path, validated(_Body, document), document[ARRAYS]).parser()
        # A template that names no attribute shows only in use.
        parser.annotate([Sentence(["a", "b"], ["_", "_"])])
        return parser


class _Reader:
    def __init__(self, path: Path, body: _Body, arrays: dict[str, NDArray[Any]]) -> None:
        self.path, self.body, self.arrays = path, body, arrays

    def parser(self) -> WholeParser:
        body, has = self.body, self.body.templates
        tags = [Tag(*row[:3]) for row in body.tags]
        tag_set = TagSet(tags, [row[3] for row in body.tags], [row[4] for row in body.tags])
        keys, facts = self._keys("words.keys"), self._keys("words.facts")
        if keys.ndim != 1 or facts.shape != (len(FACTS), len(keys)):
            raise ValueError("an array has the wrong shape")
        return WholeParser(
            self._tokeniser(),
            body.escaped_marks,
            Tagger(tag_set, WordList(keys, facts), self._model("tagger", tag_set.labels)),
            Attacher(self._grammar(), tag_set, body.least_tag),
            Rescorer(self._model("rescorer"), tag_set, body.crossing)
            if "rescorer" in has
            else None,
            self._labeller(tag_set) if "labeller" in has else None,
            self._phrase_builder(tag_set) if "phrases" in has else None,
            body.settings,
        )

    def _tokeniser(self) -> Tokeniser:
        body, expander = self.body, None
        if "expander" in body.templates:
            rules = [Expansion(*rule) for rule in body.expansions]
            expander = Expander(rules, body.token_uses, self._model("expander"))
        if "boundaries" not in body.templates:
            lists = frozenset(body.abbreviations), frozenset(body.starters)
            return Tokeniser(RuledBoundaries(*lists, body.separators), expander)
        model, endings = (
            self._model("boundaries", plain_classes(3)),
            self.arrays.get("boundaries.endings"),
        )
        return Tokeniser(LearnedBoundaries(model, body.spaces_in_words, endings), expander)

    def _grammar(self) -> LatentGrammar:
        own = {name.removeprefix("grammar."): array for name, array in self.arrays.items()}
        grammar = read_refined(self.path, self.body.grammar | {ARRAYS: own})
        if not isinstance(grammar, LatentGrammar):
            raise ValueError("its grammar is not a latent one")
        return grammar

    def _labeller(self, tag_set: TagSet) -> Labeller:
        relations, allowed = self.body.relations, self._keys("labeller.allowed") > 0
        if allowed.shape != (2, len(relations)) or not allowed.any(axis=1).all():
            raise ValueError("an array has the wrong shape")
        return Labeller(
            self._model("labeller", relation_labels(relations)), tag_set, relations, allowed
        )

    def _phrase_builder(self, tag_set: TagSet) -> PhraseBuilder:
        chains, functions = self.body.chains, self.body.functions
        model = self._model("phrases", chain_labels(chains))
        function_model = self._model("functions", chain_labels(functions))
        return PhraseBuilder(model, tag_set, chains, function_model, functions)

    def _model(self, name: str, classes: Encoded = _ONE_LABEL) -> HashedModel:
        templates, labels = self.body.templates[name], int(classes.symbols.max()) + 1
        return HashedModel.from_arrays(
            templates, lambda part: self.arrays[f"{name}.{part}"], labels
        )

    def _keys(self, name: str) -> NDArray[np.uint32]:
        if self.arrays[name].dtype != np.uint32:
            raise ValueError("an array has the wrong type")
        return self.arrays[name]
