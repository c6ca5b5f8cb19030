"""A whole parser's file: one archive, with its lists as JSON and its weights as arrays.

Each classifier is stored with its templates, so a stored parser keeps the features that it was
trained with. Its arrays are named after it, as `tagger.keys` is.

Version 1 has no lemmatiser, and none of the parts for text as people type it: the standard
spelling, unseen marks, the list of abbreviations, and the boundaries' known words and marks.
Version 2 has no encoder, and no beam of its own. Version 3 has no second parser for phrases.
"""

import logging
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, StrictInt

from regind.annotation.attacher import USUAL_BEAM, Attacher
from regind.annotation.encoder import AS_STORED, EncoderUse, require_extra
from regind.annotation.encoder.joins import Encoding, Weights
from regind.annotation.features.known_words import KnownWords
from regind.annotation.features.word_list import FACTS, WordList
from regind.annotation.labeller import Labeller, relation_labels
from regind.annotation.lemmatiser import Lemmatiser, Sighting
from regind.annotation.parser import WholeParser
from regind.annotation.phrase_builder import PhraseBuilder, chain_labels
from regind.annotation.rescorer import Rescorer
from regind.annotation.standard_forms import PennForms, StandardForms
from regind.annotation.tag_set import Tag, TagSet
from regind.annotation.tagger import Tagger
from regind.annotation.tokenising.abbreviations import Abbreviations, Kind
from regind.annotation.tokenising.learned_boundaries import GAP_CLASSES, LearnedBoundaries
from regind.annotation.tokenising.multiword import Expander, Expansion
from regind.annotation.tokenising.ruled_boundaries import RuledBoundaries
from regind.annotation.tokenising.tokeniser import Tokeniser
from regind.annotation.unseen_marks import UnseenMarks
from regind.grammar.latent.model import LatentGrammar
from regind.grammar.refined_files import REFINED_FORMAT, latent_document, read_refined
from regind.numeric.hashed import HashedModel, Keys
from regind.numeric.log_linear import plain_classes
from regind.numeric.symbols import Encoded, symbol_count
from regind.support.archive import ARRAYS, write_archive
from regind.support.errors import RegindError
from regind.support.stored import Json, StoredFormat
from regind.support.validation import Checked, validated
from regind.treebank.sentence import Sentence, raw_document

log = logging.getLogger(__name__)

PARSER_FORMAT = StoredFormat("regind-parser", 4, "regind train")

_PHRASE_PARSER = "phrase_parser"
_RANKER_CLASSES = plain_classes(1)

_Arrays = dict[str, NDArray[Any]]


class _Spelling(Checked):
    finer_marks: str
    small_words: frozenset[str]
    ignores_case: bool


class _UnseenMarks(Checked):
    seen: frozenset[str]
    tags: dict[str, tuple[str, str, str]]


class _Abbreviations(Checked):
    kinds: dict[str, Kind]
    starters: frozenset[str]
    words: frozenset[str]
    guesses: bool


_TagRows = Annotated[list[tuple[str, str, str, StrictInt, str]], Field(min_length=1)]
_Weight = Annotated[float, Field(ge=0, le=1)]


class _Encoder(Checked):
    """The encoder's own weights are not stored, but only those of the network over it."""

    name: str
    revision: str | None
    digest: str
    weights: dict[str, _Weight]
    tags: _TagRows
    relations: tuple[str, ...]
    chains: tuple[tuple[str, ...], ...]
    functions: tuple[tuple[str, ...], ...]


class _Body(Checked):
    """The file's JSON. A step that the parser lacks has no templates, and none of its keys."""

    settings: Json
    templates: dict[str, tuple[str, ...]]  # By the classifier's name.
    escaped_marks: str
    spelling: _Spelling | None = None
    unseen_marks: _UnseenMarks | None = None
    listed_abbreviations: _Abbreviations | None = None
    encoder: _Encoder | None = None
    phrase_parser: Json | None = None  # A body like this one. Its arrays have its name first.

    # The tagger. For each class: UPOS, XPOS, FEATS, its uses, and the grammar's tag.
    tags: _TagRows
    mark_classes: tuple[StrictInt, ...] = ()
    marks: frozenset[str] = frozenset()
    # The attacher.
    grammar: Json
    least_tag: Annotated[float, Field(gt=0, le=1)]
    beam: Annotated[StrictInt, Field(gt=0, le=100)] = USUAL_BEAM
    # Learned boundaries.
    spaces_in_words: bool = False
    known_marks: str | None = None
    is_unspaced: bool = False
    keeps_numbers: bool = False
    # Ruled boundaries.
    abbreviations: tuple[str, ...] = ()
    starters: tuple[str, ...] = ()
    separators: str = ""
    # The expander of multiword tokens.
    expansions: tuple[tuple[str, str], ...] = ()
    token_uses: dict[str, StrictInt] = Field(default_factory=dict)
    # The lemmatiser. For each sighting: the form, its coarse tag, the lemma, and its uses.
    lemmas: tuple[tuple[str, str, str, Annotated[StrictInt, Field(gt=0)]], ...] = ()
    # The rescorer.
    crossing: bool = False
    # The labeller.
    relations: tuple[str, ...] = ()
    # The phrase builder.
    chains: tuple[tuple[str, ...], ...] = ()
    functions: tuple[tuple[str, ...], ...] = ()
    has_bare_words: bool = False


def write_parser(path: Path, parser: WholeParser) -> None:
    """Store a parser. The same parser always gives the same bytes."""
    writer = _written(parser)
    write_archive(path, PARSER_FORMAT, writer.body, writer.arrays)


def _written(parser: WholeParser) -> "_Writer":
    writer = _Writer({"settings": parser.settings, "escaped_marks": parser.escaped_marks})
    if isinstance(parser.spelling, StandardForms):
        writer.body["spelling"] = _as_json(parser.spelling)
    if marks := parser.unseen_marks:
        writer.body["unseen_marks"] = _as_json(marks)
    writer.add_tagger(parser.tagger)
    writer.body |= {"least_tag": parser.attacher.least_tag, "beam": parser.attacher.beam}
    writer.add_tokeniser(parser.tokeniser)
    if lemmatiser := parser.lemmatiser:
        writer.classifiers["lemmatiser"] = lemmatiser.model
        writer.body["lemmas"] = [[*sighting, uses] for sighting, uses in lemmatiser.uses.items()]
    if rescorer := parser.rescorer:
        writer.classifiers["rescorer"] = rescorer.model
        writer.body["crossing"] = rescorer.crossing
    if labeller := parser.labeller:
        writer.classifiers["labeller"] = labeller.model
        writer.body["relations"] = labeller.relations
        writer.arrays["labeller.allowed"] = labeller.allowed.astype(np.uint32)
    if builder := parser.phrase_builder:
        writer.classifiers |= {"phrases": builder.model, "functions": builder.function_model}
        writer.body |= {"chains": builder.chains, "functions": builder.functions}
        writer.body["has_bare_words"] = builder.has_bare_words
    if parser.encoding:
        writer.add_encoding(parser.encoding)
    writer.finish(parser.attacher.grammar)
    if parser.phrase_parser:
        other = _written(parser.phrase_parser)
        writer.body[_PHRASE_PARSER] = other.body
        writer.add_arrays(_PHRASE_PARSER, other.arrays)
    return writer


def read_parser(path: Path, document: Json, use: EncoderUse = AS_STORED) -> WholeParser:
    """The parser in a file that has been read as `document`. A damaged one is refused."""
    with PARSER_FORMAT.reading(path, document):
        parser = _Reader(path, validated(_Body, document), document[ARRAYS]).parser(use)
        # A template that names no attribute shows only in use.
        parser.annotate([Sentence(["a", "b"], ["_", "_"])])
        list(parser.tokeniser.sentences(raw_document("a b")))
        return parser


def _tag_rows(tag_set: TagSet) -> list[tuple[str, str, str, int, str]]:
    classes = zip(tag_set.tags, tag_set.uses, tag_set.grammar_tags, strict=True)
    return [(*tag, uses, grammar_tag) for tag, uses, grammar_tag in classes]


def _tag_set_of(rows: _TagRows) -> TagSet:
    upos, xpos, feats, uses, grammar_tags = zip(*rows, strict=True)
    return TagSet(list(map(Tag, upos, xpos, feats)), uses, grammar_tags)


def _as_json(part: StandardForms | UnseenMarks | Abbreviations) -> Json:
    """A part's fields, with its sets in order."""
    values = {each.name: getattr(part, each.name) for each in fields(part)}
    return {
        name: sorted(own) if isinstance(own, frozenset) else own for name, own in values.items()
    }


@dataclass
class _Writer:
    """Gathers the parts of a file."""

    body: Json
    classifiers: dict[str, HashedModel] = field(default_factory=dict)
    arrays: _Arrays = field(default_factory=dict)

    def add_tagger(self, tagger: Tagger) -> None:
        tag_set, word_list = tagger.tag_set, tagger.word_list
        self.body["tags"] = _tag_rows(tag_set)
        self.body |= {"mark_classes": tagger.mark_classes, "marks": sorted(tagger.marks)}
        self.classifiers["tagger"] = tagger.model
        self.arrays |= {"words.keys": word_list.keys, "words.facts": word_list.facts}

    def add_encoding(self, encoding: Encoding) -> None:
        reader = encoding.reader
        classes = reader.classes._asdict()
        self.body["encoder"] = {
            **reader.encoder.source._asdict(),
            "weights": encoding.weights._asdict(),
            "tags": _tag_rows(classes.pop("tag_set")),
            **classes,
        }
        self.add_arrays("network", dict(reader.parameters))

    def add_tokeniser(self, tokeniser: Tokeniser) -> None:
        boundaries = tokeniser.boundaries
        self.body["listed_abbreviations"] = _as_json(tokeniser.abbreviations)
        if isinstance(boundaries, LearnedBoundaries):
            self.classifiers["boundaries"] = boundaries.model
            self.body["spaces_in_words"] = boundaries.spaces_in_words
            self.body["known_marks"] = boundaries.known_marks
            self.body["is_unspaced"] = boundaries.is_unspaced
            self.body["keeps_numbers"] = boundaries.keeps_numbers
            if words := boundaries.known_words:
                self.add_arrays("known_words", {"keys": words.keys, "casings": words.casings})
            if boundaries.endings is not None:
                self.arrays["boundaries.endings"] = boundaries.endings
        else:
            self.body["abbreviations"] = sorted(boundaries.abbreviations)
            self.body["starters"] = sorted(boundaries.starters)
            self.body["separators"] = boundaries.separators
        if expander := tokeniser.expander:
            self.classifiers["expander"] = expander.model
            self.body |= {"expansions": expander.rules, "token_uses": expander.uses}

    def finish(self, grammar: LatentGrammar) -> None:
        """The grammar goes last, since it is most of the JSON."""
        self.body["templates"] = {name: each.templates for name, each in self.classifiers.items()}
        for name, classifier in self.classifiers.items():
            self.add_arrays(name, classifier.arrays())
        grammar_body, grammar_arrays = latent_document(grammar)
        self.body["grammar"] = REFINED_FORMAT.labelled(grammar_body)
        self.add_arrays("grammar", grammar_arrays)

    def add_arrays(self, owner: str, arrays: _Arrays) -> None:
        self.arrays |= {f"{owner}.{name}": array for name, array in arrays.items()}


@dataclass
class _Reader:
    """Builds the steps from a file. It checks every array, since the kernels trust them."""

    path: Path
    body: _Body
    arrays: _Arrays

    def parser(self, use: EncoderUse) -> WholeParser:
        tagger, has = self._tagger(), self.body.templates
        tag_set = tagger.tag_set
        return WholeParser(
            phrase_parser=self._phrase_parser(use),
            tokeniser=self._tokeniser(),
            escaped_marks=self.body.escaped_marks,
            spelling=self._spelling(),
            unseen_marks=self._unseen_marks(),
            tagger=tagger,
            attacher=Attacher(self._grammar(), tag_set, self.body.least_tag, self.body.beam),
            lemmatiser=self._lemmatiser(tag_set) if "lemmatiser" in has else None,
            rescorer=self._rescorer(tag_set) if "rescorer" in has else None,
            labeller=self._labeller(tag_set) if "labeller" in has else None,
            phrase_builder=self._phrase_builder(tag_set) if "phrases" in has else None,
            settings=self.body.settings,
            encoding=self._encoding(use),
        )

    def _encoding(self, use: EncoderUse) -> Encoding | None:
        if (stored := self.body.encoder) is None:
            if use != AS_STORED:
                remedy = "Leave out --encoder and --precision."
                raise RegindError("this model has no encoder", remedy, self.path)
            return None
        require_extra()
        from regind.annotation.encoder.opinions import Classes, Reader
        from regind.annotation.encoder.source import EncoderSource
        from regind.annotation.encoder.vectors import Encoder

        encoder = Encoder(EncoderSource(stored.name, stored.revision, stored.digest), *use)
        log.debug("The encoder is in %s.", encoder.folder)  # A missing one is an error at once.
        labels = stored.relations, stored.chains, stored.functions
        parameters = self._arrays_of("network")
        reader = Reader(encoder, Classes(_tag_set_of(stored.tags), *labels), parameters)
        return Encoding(reader, Weights(**stored.weights))

    def _spelling(self) -> StandardForms | PennForms:
        stored = self.body.spelling
        return StandardForms(**dict(stored)) if stored else PennForms(self.body.escaped_marks)

    def _unseen_marks(self) -> UnseenMarks | None:
        if (stored := self.body.unseen_marks) is None:
            return None
        if not {"P", "S"} <= stored.tags.keys():
            raise ValueError("some marks have no tag")
        return UnseenMarks(stored.seen, {name: Tag(*tag) for name, tag in stored.tags.items()})

    def _phrase_parser(self, use: EncoderUse) -> WholeParser | None:
        if self.body.phrase_parser is None:
            return None
        body = validated(_Body, self.body.phrase_parser)
        return _Reader(self.path, body, self._arrays_of(_PHRASE_PARSER)).parser(use)

    def _arrays_of(self, owner: str) -> _Arrays:
        prefix, arrays = f"{owner}.", self.arrays.items()
        return {name.removeprefix(prefix): own for name, own in arrays if name.startswith(prefix)}

    def _tokeniser(self) -> Tokeniser:
        body, listed = self.body, self.body.listed_abbreviations
        unlisted = Abbreviations(starters=frozenset(body.starters))
        return Tokeniser(
            self._boundaries(),
            self._expander() if "expander" in body.templates else None,
            Abbreviations(**dict(listed)) if listed else unlisted,
            standardises=body.spelling is not None,
        )

    def _known_words(self) -> KnownWords | None:
        if self.body.known_marks is None:
            return None
        keys, casings = self._keys("known_words.keys"), self._keys("known_words.casings")
        if keys.ndim != 1 or keys.shape != casings.shape:
            raise ValueError("an array has the wrong shape")
        return KnownWords(keys, casings)

    def _lemmatiser(self, tag_set: TagSet) -> Lemmatiser:
        uses = {Sighting(form, pos, lemma): count for form, pos, lemma, count in self.body.lemmas}
        return Lemmatiser(self._classifier("lemmatiser"), tag_set, uses)

    def _boundaries(self) -> LearnedBoundaries | RuledBoundaries:
        body = self.body
        if "boundaries" in body.templates:
            model = self._classifier("boundaries", GAP_CLASSES)
            endings = self.arrays.get("boundaries.endings")
            known = self._known_words(), body.known_marks, body.is_unspaced, body.keeps_numbers
            return LearnedBoundaries(model, body.spaces_in_words, endings, *known)
        abbreviations, starters = frozenset(body.abbreviations), frozenset(body.starters)
        return RuledBoundaries(abbreviations, starters, body.separators)

    def _expander(self) -> Expander:
        rules = [Expansion(*rule) for rule in self.body.expansions]
        return Expander(rules, self.body.token_uses, self._classifier("expander"))

    def _tagger(self) -> Tagger:
        tag_set = _tag_set_of(self.body.tags)
        keys, facts = self._keys("words.keys"), self._keys("words.facts")
        if keys.ndim != 1 or facts.shape != (len(FACTS), len(keys)):
            raise ValueError("an array has the wrong shape")
        model = self._classifier("tagger", tag_set.labels)
        return Tagger(
            tag_set, WordList(keys, facts), model, self.body.mark_classes, self.body.marks
        )

    def _grammar(self) -> LatentGrammar:
        own = {name.removeprefix("grammar."): array for name, array in self.arrays.items()}
        grammar = read_refined(self.path, self.body.grammar | {ARRAYS: own})
        if not isinstance(grammar, LatentGrammar):
            raise ValueError("its grammar is not a latent one")
        return grammar

    def _rescorer(self, tag_set: TagSet) -> Rescorer:
        return Rescorer(self._classifier("rescorer"), tag_set, self.body.crossing)

    def _labeller(self, tag_set: TagSet) -> Labeller:
        relations, allowed = self.body.relations, self._keys("labeller.allowed") > 0
        if allowed.shape != (2, len(relations)) or not allowed.any(axis=1).all():
            raise ValueError("an array has the wrong shape")
        model = self._classifier("labeller", relation_labels(relations))
        return Labeller(model, tag_set, relations, allowed)

    def _phrase_builder(self, tag_set: TagSet) -> PhraseBuilder:
        chains, functions = self.body.chains, self.body.functions
        model = self._classifier("phrases", chain_labels(chains))
        function_model = self._classifier("functions", chain_labels(functions))
        return PhraseBuilder(
            model, tag_set, chains, function_model, functions, self.body.has_bare_words
        )

    def _classifier(self, name: str, classes: Encoded = _RANKER_CLASSES) -> HashedModel:
        label_count = symbol_count(classes)
        return HashedModel.from_arrays(
            self.body.templates[name], lambda part: self.arrays[f"{name}.{part}"], label_count
        )

    def _keys(self, name: str) -> Keys:
        if self.arrays[name].dtype != np.uint32:
            raise ValueError("an array has the wrong type")
        return self.arrays[name]
