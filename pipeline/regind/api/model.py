"""The public Model, and the functions that load and run one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Integral
from pathlib import Path
from typing import Any, get_args
from weakref import WeakKeyDictionary

from regind.annotation.options import Precision
from regind.api import interchange
from regind.api.arguments import PathLike, Treebank, paths_in
from regind.api.document import Document, document_of
from regind.api.given_sentences import inputs_in
from regind.api.grammar import Grammar, internal_grammar
from regind.api.mistakes import as_meant
from regind.api.phrase_grammar import PhraseGrammar, internal_phrase_grammar
from regind.corpora.reader import EVERYTHING, read_bursts
from regind.dependency.export import pcw_tree
from regind.dependency.parsing.decoders import DecodingRule
from regind.models import kind
from regind.models.chain import Chain
from regind.models.formats import load_model
from regind.models.grammar import GrammarModel
from regind.models.phrase_grammar import PhraseModel
from regind.numeric.arrays import Floats
from regind.support.errors import RegindError, suggest
from regind.support.parallel import workers
from regind.support.pickling import pickled, unpickled
from regind.support.stored import Json
from regind.support.text import split_fields
from regind.tasks.parse import all_posteriors, parse_all, parse_texts
from regind.treebank.component import in_order
from regind.treebank.formats.brackets import unwrapped
from regind.treebank.options import LAYOUTS, Layout, Need, Reading
from regind.treebank.sentence import Input, RawText
from regind.treebank.tree import FALLBACK_WRAPPER


class Model:
    """A model that is ready for use, from `load`, `train` or `refine`.

    One model can serve several threads, and it can be pickled to reach other processes.
    """

    def __init__(self, model: kind.Model, dev_scores: Json | None = None) -> None:
        self._model = model
        self._chains: dict[frozenset[tuple[str, Any]], Chain] = {}  # By their options.
        self.dev_scores = dev_scores  # Of a model fresh from `train`.

    def __call__(self, text: str, *, format: Layout = "text", jobs: int | None = None) -> Document:
        """Parse raw text into a Document. It takes a model from `train`.

        Args:
            text: Any number of sentences. A blank line always ends one.
            format: "lines" if each line is one sentence, or "tokens" if it is cut up too.
            jobs: How many cores to use; by default all.

        Example:
            >>> text = "The baker  slept."
            >>> (sentence,) = regind.load("model")(text).sentences
            >>> [(text[word.start : word.end], word.head) for word in sentence.words]
            [('The', 2), ('baker', 3), ('slept', 0), ('.', 3)]
        """
        parser = self._text_parser(format)
        with workers(jobs):
            parsed = list(parse_all(parser, [RawText(_checked_text(text))]))
        return document_of(text, parsed, parser.provides)

    def pipe(
        self,
        texts: Iterable[str],
        *,
        format: Layout = "text",
        batch_size: int | None = None,
        jobs: int | None = None,
    ) -> Iterator[Document]:
        """A Document for each text, in order. It is lazy, and parses many short texts at once.

        Args:
            texts: Raw texts. There may be no end of them, since only some are read ahead.
            format: As in a call of the model.
            batch_size: The most texts to read before their Documents are given; 1 suits a slow
                stream. By default hundreds are read ahead, which is fastest.
            jobs: How many cores to use; by default all.

        Example:
            >>> documents = regind.load("model").pipe(["It slept. It ran.", "", "It ran."])
            >>> [len(document.sentences) for document in documents]
            [2, 0, 1]
        """
        parser = self._text_parser(format)
        if isinstance(texts, str):
            raise RegindError("several texts are expected", "For one, call the model itself.")
        if batch_size is not None and not (isinstance(batch_size, Integral) and batch_size > 0):
            raise RegindError(f"batch_size is {batch_size!r}", "Give a whole number from 1.")
        parsed = parse_texts(parser, map(_checked_text, texts), jobs, batch_size)
        return (document_of(text, sentences, parser.provides) for text, sentences in parsed)

    def parse(
        self,
        sentences: Treebank,
        *,
        trees: bool = False,
        retag: bool = False,
        function_tags: bool = False,
        decode: DecodingRule | None = None,
        smooth: bool = False,
        jobs: int | None = None,
    ) -> list[Any]:
        """Parse into a `DependencyGraph` for each sentence. Some models have only trees to give.

        A tree that a phrase grammar fell back on has the label TOP-FALLBACK.

        Args:
            sentences: Trees, graphs, lists of (word, tag), a Document, a path or a corpus's name.
                A phrase grammar, an ensemble or a model from `train` also takes lists of words. To
                those every str is raw text, so give a path or a name as a `pathlib.Path`.
            trees: Give `nltk.Tree`s: phrase-structure trees from a model that `train` made, and
                PCW trees from a dependency grammar.
            retag: Ignore the given tags.
            function_tags: Give phrases tags such as -SBJ.
            decode: For a grammar of automata, "viterbi" or "posterior". The default is Viterbi
                for a deterministic grammar of dependencies.
            smooth: Smooth such a grammar for every sentence, not only where it has no parse.
            jobs: How many cores to use; by default all.

        Example:
            >>> (tree,) = regind.load("model").parse("The baker slept.", trees=True)
            >>> print(tree)
            (S (NP (DT The) (NN baker)) (VP (VBD slept)) (. .))
        """
        # A dependency grammar's trees are made from its heads.
        phrases = function_tags or (trees and "words" in self._parser_for().provides)
        parser = self._parser_for(
            decode=decode, smooth=smooth, retag=retag, phrases=phrases, function_tags=function_tags
        )
        with workers(jobs):
            parsed = list(parse_all(parser, _input_of(parser, sentences)))
        if "phrases" in parser.provides:
            whole = (each.required_tree() for each in parsed)
            found = (tree if tree.label == FALLBACK_WRAPPER else unwrapped(tree) for tree in whole)
            return [interchange.nltk_tree(tree, "tags" in parser.provides) for tree in found]
        if trees:
            return [interchange.to_tree(replace(each, tree=pcw_tree(each))) for each in parsed]
        return interchange.each_as(interchange.to_graph, parsed)

    def marginals(
        self, sentences: Treebank, *, smooth: bool = False, jobs: int | None = None
    ) -> list[Floats]:
        """For each sentence an array [word, head] of each arc's probability. Column 0 is the root.

        As in `parse`, a grammar that has no tree for a sentence answers in its smoothed form.

        Args:
            sentences: What `parse` takes.
            smooth: As in `parse`.
            jobs: How many cores to use; by default all.

        Example:
            >>> (marginals,) = regind.load("model").marginals("The baker slept.")
            >>> marginals.argmax(axis=1).tolist()
            [2, 3, 0, 3]
        """
        parser = self._parser_for(confidence=True, smooth=smooth)
        with workers(jobs):
            return [each.marginals for each in all_posteriors(parser, _input_of(parser, sentences))]

    def score(self, strings: Iterable[str | Sequence[str]], *, smooth: bool = False) -> Json:
        """The figures of `regind score --json` or `regind lm score --json`.

        The key `log2_probabilities` has a number for each string.

        Args:
            strings: Lists of symbols or words, or texts to split at white space.
            smooth: Smooth an automaton by the unigram. A language model is always smoothed.

        Example:
            >>> regind.load("automaton.json").score(["NN", ["NN", "NN"]])["strings"]
            2
        """
        if isinstance(strings, str):
            raise RegindError("a list of strings is expected", "Put a single one in a list.")
        split = [tuple(split_fields(each) if isinstance(each, str) else each) for each in strings]
        if not split:
            raise RegindError("there are no strings", "Give at least one.")
        if not all(isinstance(symbol, str) for string in split for symbol in string):
            raise TypeError("expected symbols or words as str")
        return self._model.score(split, smooth)

    def __repr__(self) -> str:
        if not self._model.parses:
            return "<Model that scores strings>"
        parser = self._parser_for(phrases=self._model.has_phrases)
        takes = "raw text" if "words" in parser.provides else "tagged words"
        return f"<Model that gives {in_order(parser.provides - {'words'})} for {takes}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled_model, (pickled((self._model, self.dev_scores)),)

    def _parser_for(self, **options: Any) -> Chain:
        if not self._model.parses:
            raise RegindError("this model scores strings, and does not parse", "Call `score`.")
        chosen = frozenset((name, value) for name, value in options.items() if value)
        if chosen not in self._chains:
            self._chains[chosen] = self._model.parser_with(**options)
        return self._chains[chosen]

    def _text_parser(self, layout: Layout) -> Chain:
        if layout not in LAYOUTS:
            remedy = f"Give one of {', '.join(map(repr, LAYOUTS))}."
            raise RegindError(f"there is no format {layout!r} of raw text", remedy)
        if {"words", "phrases"} <= self._parser_for().provides:
            raise RegindError(
                "this model gives trees, and no Document", "Give the text to `parse`."
            )
        if "words" not in self._parser_for().provides:
            remedy = "Give tagged sentences to `parse`, or make a model with `regind.train`."
            raise RegindError("this model does not take raw text", remedy)
        return self._parser_for(confidence=True, phrases=self._model.has_phrases, layout=layout)


def load(
    path: PathLike,
    *,
    abbreviations: PathLike | None = None,
    encoder: PathLike | None = None,
    precision: Precision = "auto",
) -> Model:
    """Read any stored model once, to parse or to score with it many times.

    Args:
        path: A model file that regind wrote, or a folder of automata.
        abbreviations: A file of more abbreviations, one on each line, for a model from `train`.
        encoder: The folder to which the model's pretrained encoder has moved.
        precision: Of that encoder: "float32", "bfloat16", or "auto" for the faster of them.

    Example:
        >>> regind.load("model")
        <Model that gives tags, heads, phrases for raw text>
        >>> len(regind.load("grammar.json").parse("demo:test"))
        200
    """
    if precision not in get_args(Precision):
        raise RegindError(
            f"there is no precision {precision!r}", suggest(str(precision), get_args(Precision))
        )
    return Model(
        load_model(
            Path(path),
            abbreviations=None if abbreviations is None else Path(abbreviations),
            encoder=None if encoder is None else Path(encoder),
            precision=None if precision == "auto" else precision,
        )
    )


def parse(
    grammar: Grammar | PhraseGrammar | Model | PathLike,
    sentences: Treebank,
    *,
    trees: bool = False,
    decode: DecodingRule | None = None,
    smooth: bool = False,
    jobs: int | None = None,
) -> list[Any]:
    """Parse with what `assemble` gave, or with any model. `load` saves reading a file each time.

    Args:
        grammar: A grammar, a model, or the path of one.
        sentences: What `Model.parse` takes.
        trees: Give `nltk.Tree`s in place of `DependencyGraph`s, as `Model.parse` does.
        decode: As in `Model.parse`.
        smooth: As in `Model.parse`.
        jobs: How many cores to use; by default all.

    Example:
        >>> (graph,) = regind.parse("grammar.json", [[("Bakers", "NNS"), ("sleep", "VBP")]])
        >>> graph.root["word"]
        'sleep'
    """
    if isinstance(grammar, Mapping):
        raise TypeError("expected a grammar or a model. `assemble` makes one from automata")
    if isinstance(grammar, Grammar | PhraseGrammar):
        grammar = _as_models.get(grammar) or _as_models.setdefault(grammar, _model_of(grammar))
    elif not isinstance(grammar, Model):
        grammar = load(grammar)
    return grammar.parse(sentences, trees=trees, decode=decode, smooth=smooth, jobs=jobs)


# A model keeps its parsers' tables, which take longer to build than many sentences to parse.
_as_models: WeakKeyDictionary[Grammar | PhraseGrammar, Model] = WeakKeyDictionary()


def _model_of(grammar: Grammar | PhraseGrammar) -> Model:
    if isinstance(grammar, Grammar):
        return Model(GrammarModel(internal_grammar(grammar)))
    return Model(PhraseModel(internal_phrase_grammar(grammar)))


def _unpickled_model(parts: bytes) -> Model:
    return Model(*unpickled(parts))


def _checked_text(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"expected a text as str, not {type(text).__name__}")
    return text


def _input_of(parser: Chain, given: Treebank) -> Iterator[Input]:
    """The sentences that `Model.parse` is given, with as much as this parser needs of them."""
    takes_text, reading = "words" in parser.provides, Reading(preferred_tags=parser.tag_column)
    if paths := paths_in(given, strings_are_text=takes_text):
        need: Need = "text" if takes_text else "tags"
        return chain.from_iterable(read_bursts(paths, reading, EVERYTHING, need))
    items = as_meant(given, parser)
    return inputs_in(items, reading, find_heads=False, untagged=takes_text)
