"""The public functions, which `import regind` offers. Every other module may change."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeAlias

from regind.api import interchange
from regind.automata.automaton import Automaton
from regind.automata.names import LearnerName, MergeChoice
from regind.automata.sample import Sample
from regind.corpora.reader import read_sentences
from regind.evaluation import scoring
from regind.evaluation.punctuation import Punctuation
from regind.experiment.layers import Layer, setting_layer
from regind.grammar.bodies import Bodies, Scheme, extract_bodies
from regind.grammar.export import pcw_tree
from regind.grammar.grammar import Grammar, RootWeights
from regind.grammar.grammar_files import write_grammar
from regind.grammar.training import learn_bodies
from regind.models.formats import ModelFile, checked
from regind.models.loading import ParseOptions, StringScorer, chain_of, whole_parser
from regind.models.model import Chain, annotate_all
from regind.parsing.viterbi import ViterbiParser
from regind.studies.rule_bodies.config import RuleBodiesConfig
from regind.studies.rule_bodies.learning import implied_settings
from regind.support.errors import RegindError
from regind.support.parallel import workers
from regind.support.stored import Json
from regind.support.text import split_fields
from regind.treebank.sentence import Sentence

_PathLike: TypeAlias = str | os.PathLike[str]
_Sentences: TypeAlias = Iterable[interchange.Foreign]
_ParserSource: TypeAlias = Callable[[ParseOptions], Chain]


def read(
    *paths: _PathLike,
    trees: bool = False,
    head_rules: _PathLike = "collins",
    format: str = "auto",
    encoding: str | None = None,
    tags: Literal["auto", "xpos", "upos"] = "auto",
    skip_bad: bool = False,
    sections: str | None = None,
    files: str | None = None,
    drop_tags: Sequence[str] = (),
    max_length: int | None = None,
) -> list[Any]:
    """Read files, folders or a named corpus as `DependencyGraph`s, or as `nltk.Tree`s.

    Args:
        paths: Files, folders, or the name of a corpus such as "demo".
        trees: Give `nltk.Tree`s. The input must be bracketed.
        head_rules: "collins", "yamada" or a file: how trees get their heads.
        format: The input's format, if it is not to be detected.
        encoding: For text that is not UTF-8 or UTF-16.
        tags: Which CoNLL column holds the tags.
        skip_bad: Log broken sentences and go on.
        sections: The WSJ sections to take, such as "02-21".
        files: The file numbers to take, such as "1-139".
        drop_tags: Leave out sentences with any of these tags.
        max_length: Leave out sentences with more words, punctuation included.

    Example:
        >>> len(regind.read("demo", trees=True))
        2000
    """
    config = _config(
        corpus={"head_rules": os.fspath(head_rules), "format": format, "encoding": encoding}
        | {"tags": tags, "skip_bad": skip_bad},
        select={
            "sections": sections,
            "files": files,
            "drop_tags": drop_tags,
            "max_length": max_length,
        },
    )
    if not paths:
        raise RegindError("there is nothing to read", "Give at least one path.")
    reading, selection = config.corpus.reading(), config.select.selection()
    found = read_sentences(
        list(map(Path, paths)), reading, selection, "tree" if trees else "anything"
    )
    return list(map(interchange.to_tree if trees else interchange.to_graph, found))


def extract(
    treebank: _Sentences, *, scheme: Scheme = "many", head_rules: _PathLike = "collins"
) -> Bodies[Sample]:
    """The rule bodies of trees or graphs, for `learn`.

    Args:
        treebank: `nltk.Tree`s or `DependencyGraph`s.
        scheme: "many" for two samples for each tag, or "one" for two in all.
        head_rules: As in `read`.

    Example:
        >>> samples = regind.extract(regind.read("demo"), scheme="one")
    """
    sentences = interchange.from_foreign(treebank, os.fspath(head_rules))
    return extract_bodies(sentences, _config(extract={"scheme": scheme}).extract.scheme)


def learn(
    samples: Bodies[Sample],
    *,
    learner: LearnerName | None = None,
    alpha: float | Literal["auto"] | None = None,
    merge: MergeChoice | None = None,
    context: int | None = None,
    dev: Bodies[Sample] | None = None,
    criterion: Literal["likelihood", "q", "paper"] | None = None,
    seed: int = 0,
    jobs: int | None = None,
) -> Bodies[Automaton]:
    """An automaton for each sample, for `assemble`. None stands for the command's default.

    Args:
        samples: What `extract` gave.
        learner: The algorithm; by default MDI, or n-grams if `context` is given.
        alpha: The merging threshold, or "auto" to tune it for each automaton.
        merge: Take the "first" merge that passes, or the "best".
        context: How many symbols make an n-gram's state.
        dev: Samples to tune alpha on; by default a tenth of `samples`.
        criterion: What tuning goes by.
        seed: For all that is random.
        jobs: How many cores to use; by default all.

    Example:
        >>> automata = regind.learn(regind.extract(regind.read("demo")), alpha=0.001)
    """
    _expect(samples, Counter, "extract")
    _expect(dev or samples, Counter, "extract")
    given = {"learner": learner, "alpha": alpha, "merge": merge, "context": context}
    config = _config(learn=given | {"criterion": criterion}, seed=seed)
    chosen = implied_settings(config, dev is not None).for_scheme(samples.scheme, config.seed)
    with workers(jobs):
        return learn_bodies(chosen, samples, dev)[0]


def assemble(
    automata: Bodies[Automaton], *, root: RootWeights = "frequency", path: _PathLike | None = None
) -> Grammar:
    """A grammar for `parse`.

    Args:
        automata: What `learn` gave.
        root: The weights of the start rules: "frequency" or "uniform".
        path: Where to save it too, as `regind assemble` would.

    Example:
        >>> automata = regind.learn(regind.extract(regind.read("demo")))
        >>> grammar = regind.assemble(automata, path="grammar.json")
    """
    _expect(automata, Automaton, "learn")
    grammar = Grammar(automata, _config(assemble={"root": root}).assemble.root)
    if path is not None:
        write_grammar(Path(path), grammar)
    return grammar


class Model:
    """A model that is ready for use, from `load`, `train` or `refine`."""

    def __init__(
        self, parser: _ParserSource | None = None, scorer: StringScorer | None = None
    ) -> None:
        self._parser, self._scorer = parser, scorer
        self.dev_scores: Json | None = None  # Of a model fresh from `train`.

    def parse(
        self,
        sentences: str | _Sentences,
        *,
        trees: bool = False,
        retag: bool = False,
        function_tags: bool = False,
        jobs: int | None = None,
    ) -> list[Any]:
        """Parse into a `DependencyGraph` for each sentence. An induced model always gives trees.

        Args:
            sentences: Trees, graphs or lists of (word, tag). A model from `train` also takes
                lists of words, a raw text, or several raw texts.
            trees: Give `nltk.Tree`s: phrase-structure trees from a model that `train` made, and
                PCW trees from a dependency grammar.
            retag: Ignore the given tags.
            function_tags: Give phrases tags such as -SBJ.
            jobs: How many cores to use; by default all.

        Example:
            >>> model = regind.train(regind.read("demo", trees=True)[:300], fast=True)
            >>> (tree,) = model.parse("The baker slept.", trees=True)
            >>> print(tree)
            (S (NP (DT The) (NN baker)) (VP (VBD slept)) (. .))
        """
        if self._parser is None:
            raise RegindError("this model scores strings, and does not parse", "Call `score`.")
        parser = self._parser(ParseOptions())
        phrases = function_tags or (trees and parser.tokenise is not None)
        options = ParseOptions(retag=retag, phrases=phrases, function_tags=function_tags)
        parser = checked(self._parser(options), options)
        given = interchange.from_foreign(
            sentences,
            tag_column=parser.tag_column,
            find_heads=False,
            untagged="tags" not in parser.needs,
        )
        with workers(jobs):
            parsed = list(annotate_all(parser, given))
        if "phrases" in parser.provides:
            return [
                interchange.to_tree(each, escaped="heads" in parser.provides) for each in parsed
            ]
        if trees:
            return [interchange.to_tree(replace(each, tree=pcw_tree(each))) for each in parsed]
        return list(map(interchange.to_graph, parsed))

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
        if self._scorer is None:
            raise RegindError("this model parses, and does not score strings", "Call `parse`.")
        if isinstance(strings, str):
            raise RegindError("a list of strings is expected", "Put a single one in a list.")
        split = [tuple(split_fields(each) if isinstance(each, str) else each) for each in strings]
        if not split:
            raise RegindError("there are no strings", "Give at least one.")
        if not all(isinstance(symbol, str) for string in split for symbol in string):
            raise TypeError("expected symbols or words as str")
        return self._scorer(split, smooth)


def load(path: _PathLike) -> Model:
    """Read any stored model once, to parse or to score with it many times.

    Args:
        path: A model file that regind wrote, or a folder of automata.

    Example:
        >>> model = regind.load("grammar.json")
        >>> len(model.parse(regind.read("demo")[:3]))
        3
    """
    stored = ModelFile.read(Path(path))
    if scorer := stored.handlers.scorer:
        return Model(scorer=scorer(*stored))
    if stored.handlers.parser is whole_parser:  # Its steps depend on what `parse` is asked for.
        from regind.annotation.parser_file import read_parser

        return Model(partial(chain_of, read_parser(*stored)))
    return _model_of(stored.parser(ParseOptions()))


def train(
    treebank: _Sentences | _PathLike,
    *,
    dev: _Sentences | _PathLike | None = None,
    fast: bool = False,
    path: _PathLike | None = None,
    head_rules: _PathLike = "collins",
    seed: int = 0,
    jobs: int | None = None,
) -> Model:
    """Train a whole parser, as `regind train` does. It parses raw text.

    Args:
        treebank: A path or the name of a corpus, or `nltk.Tree`s or `DependencyGraph`s.
        dev: Held-out sentences in the same forms. The model's `dev_scores` are theirs.
        fast: Train a less accurate parser that is several times as fast.
        path: Where to save it too.
        head_rules: As in `read`.
        seed: For all that is random.
        jobs: How many cores to use; by default all.

    Example:
        >>> model = regind.train(regind.read("demo")[:300], fast=True, path="model")
        >>> [graph.root["word"] for graph in model.parse("The baker slept. It slept.")]
        ['slept', 'slept']
    """
    from regind.studies.parser.config import training_config
    from regind.studies.parser.data import TrainingData, training_data
    from regind.studies.parser.training import dev_scores, train_model

    rules = os.fspath(head_rules)
    config = training_config(_layers(seed, corpus={"head_rules": rules}, train={"fast": fast}))
    if isinstance(treebank, str | os.PathLike):
        sentences, held_out, archives = training_data(config, [Path(treebank)])
    else:
        (sentences, held_out), archives = _parts(treebank, None, rules), {}
    if isinstance(dev, str | os.PathLike):
        held_out = list(
            read_sentences([Path(dev)], config.corpus.reading(), need="heads", quiet=True)
        )
    elif dev is not None:
        held_out = list(interchange.from_foreign(dev, rules))
    with workers(jobs):
        data = TrainingData(sentences, held_out, archives)
        parser = train_model(data, config.options(), None if path is None else Path(path))
        scores = dev_scores(parser, held_out) if held_out else None
    model = Model(partial(chain_of, parser))
    model.dev_scores = scores
    return model


def refine(
    treebank: _Sentences,
    *,
    dev: _Sentences | None = None,
    fast: bool = False,
    path: _PathLike | None = None,
    head_rules: _PathLike = "collins",
    seed: int = 0,
    jobs: int | None = None,
) -> Model:
    """Train a latent grammar, as `regind refine` does. It parses tagged sentences.

    Args:
        treebank: `nltk.Tree`s or `DependencyGraph`s.
        dev: Held-out ones, on which EM stops early.
        fast: Train a smaller, much faster grammar.
        path: Where to save it too.
        head_rules: As in `read`.
        seed: For all that is random.
        jobs: How many cores to use; by default all.

    Example:
        >>> treebank = regind.read("demo")
        >>> model = regind.refine(treebank[:500], dev=treebank[500:600], fast=True, path="model")
    """
    from regind.grammar import refined_files, refining
    from regind.parsing.refined import parser_of
    from regind.studies.splitting.config import SplittingConfig

    config = SplittingConfig.load("splitting", _layers(seed, refine={"fast": fast}))
    with workers(jobs):
        grammar = refining.refine(config.learner(), *_parts(treebank, dev, head_rules))
    if path is not None:
        refined_files.write_refined(Path(path), grammar)
    return _model_of(Chain.of(parser_of(grammar)))


def parse(
    grammar: Grammar | Model | _PathLike,
    sentences: str | _Sentences,
    *,
    trees: bool = False,
    jobs: int | None = None,
) -> list[Any]:
    """Parse with what `assemble` gave, or with any model. `load` saves reading a file each time.

    Args:
        grammar: A grammar, a model, or the path of one.
        sentences: What `Model.parse` takes.
        trees: Give `nltk.Tree`s in place of `DependencyGraph`s, as `Model.parse` does.
        jobs: How many cores to use; by default all.

    Example:
        >>> (graph,) = regind.parse("grammar.json", [[("Bakers", "NNS"), ("sleep", "VBP")]])
        >>> graph.root["word"]
        'sleep'
    """
    if isinstance(grammar, Grammar):
        grammar = _model_of(Chain.of(ViterbiParser(grammar)))
    elif not isinstance(grammar, Model):
        grammar = load(grammar)
    return grammar.parse(sentences, trees=trees, jobs=jobs)


def evaluate(
    gold: _Sentences,
    predicted: _Sentences,
    *,
    strict: bool = False,
    punctuation: Punctuation = "auto",
    head_rules: _PathLike = "collins",
    convention: Literal["2004", "2002", "evalb"] = "2004",
    max_words: int | None = None,
) -> dict[str, Any]:
    """What `regind evaluate --json` gives: attachment scores, and for trees bracket scores.

    Args:
        gold: The treebank's trees or graphs.
        predicted: Parses of the same sentences.
        strict: Score a fallback parse 0.
        punctuation: Which words the UAS skips: "auto", "ptb", "upos", "unicode" or "none".
        head_rules: As in `read`.
        convention: How brackets are counted: "2004" or "2002" unlabelled, "evalb" labelled.
        max_words: Score only the brackets, of sentences with at most so many words.

    Example:
        >>> gold = regind.read("demo", max_length=5)
        >>> regind.evaluate(gold, gold)["uas"]
        1.0
    """
    config = _config(evaluate={"punctuation": punctuation})
    both = (
        interchange.from_foreign(each, os.fspath(head_rules), keep_failures=True)
        for each in (gold, predicted)
    )
    truths, guesses = both
    if convention not in ("2004", "2002", "evalb"):
        raise RegindError(
            f"there is no convention {convention!r}", "Give '2004', '2002' or 'evalb'."
        )
    kind, guesses = scoring.usual_kind(guesses)
    conventions = scoring.Conventions(strict, config.evaluate.punctuation, convention, max_words)
    return scoring.evaluate(truths, guesses, "brackets" if max_words else kind, conventions)


def _model_of(parser: Chain) -> Model:
    return Model(lambda _: parser)


def _parts(
    train: _Sentences, dev: _Sentences | None, head_rules: _PathLike
) -> tuple[list[Sentence], list[Sentence]]:
    rules = os.fspath(head_rules)
    sentences = list(interchange.from_foreign(train, rules))
    column = sentences[0].tag_column
    return sentences, [] if dev is None else list(interchange.from_foreign(dev, rules, column))


def _config(seed: int = 0, **sections: dict[str, Any]) -> RuleBodiesConfig:
    return RuleBodiesConfig.load("rule-bodies", _layers(seed, **sections))


def _layers(seed: int, **sections: dict[str, Any]) -> list[Layer]:
    """Arguments pass the same checks as flags."""
    layers = [
        setting_layer(f"{section}.{name}", value, f"the argument {name}")
        for section, values in sections.items()
        for name, value in values.items()
        if value is not None
    ]
    return [*layers, setting_layer("seed", seed, "seed")]


def _expect(bodies: object, part_type: type, function: str) -> None:
    parts = bodies.parts.values() if isinstance(bodies, Bodies) else [None]
    if not all(isinstance(part, part_type) for part in parts):
        raise TypeError(f"expected what `{function}` returns")
