"""The public functions that are stages of the pipeline: from reading a treebank to scoring."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from regind.api import interchange
from regind.api.arguments import PathLike, Treebank, parsed_sentences, stage_config
from regind.automata.automaton import Automaton
from regind.automata.names import LearnerName, MergeChoice
from regind.automata.sample import Sample
from regind.corpora.reader import read_sentences
from regind.evaluation import scoring
from regind.evaluation.punctuation import Punctuation
from regind.grammar.bodies import Bodies, Scheme, extract_bodies
from regind.grammar.grammar import Grammar, RootWeights
from regind.grammar.grammar_files import write_grammar
from regind.grammar.training import learn_bodies
from regind.studies.rule_bodies.learning import implied_settings
from regind.support.errors import RegindError
from regind.support.parallel import workers


def read(
    *paths: PathLike,
    trees: bool = False,
    head_rules: PathLike = "collins",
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
    config = stage_config(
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
    treebank: Treebank, *, scheme: Scheme = "many", head_rules: PathLike = "collins"
) -> Bodies[Sample]:
    """The rule bodies of trees or graphs, for `learn`.

    Args:
        treebank: A path or the name of a corpus, or `nltk.Tree`s or `DependencyGraph`s.
        scheme: "many" for two samples for each tag, or "one" for two in all.
        head_rules: As in `read`.

    Example:
        >>> samples = regind.extract("demo", scheme="one")
    """
    sentences = parsed_sentences(treebank, head_rules)
    return extract_bodies(sentences, stage_config(extract={"scheme": scheme}).extract.scheme)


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
        >>> automata = regind.learn(regind.extract("demo"), alpha=0.001)
    """
    _expect(samples, Counter, "extract")
    _expect(dev or samples, Counter, "extract")
    given = {"learner": learner, "alpha": alpha, "merge": merge, "context": context}
    config = stage_config(learn=given | {"criterion": criterion}, seed=seed)
    chosen = implied_settings(config, dev is not None).for_scheme(samples.scheme, config.seed)
    with workers(jobs):
        return learn_bodies(chosen, samples, dev)[0]


def assemble(
    automata: Bodies[Automaton], *, root: RootWeights = "frequency", path: PathLike | None = None
) -> Grammar:
    """A grammar for `parse`.

    Args:
        automata: What `learn` gave.
        root: The weights of the start rules: "frequency" or "uniform".
        path: Where to save it too, as `regind assemble` would.

    Example:
        >>> automata = regind.learn(regind.extract("demo"))
        >>> grammar = regind.assemble(automata, path="grammar.json")
    """
    _expect(automata, Automaton, "learn")
    grammar = Grammar(automata, stage_config(assemble={"root": root}).assemble.root)
    if path is not None:
        write_grammar(Path(path), grammar)
    return grammar


def evaluate(
    gold: Treebank,
    predicted: Treebank,
    *,
    strict: bool = False,
    punctuation: Punctuation = "auto",
    head_rules: PathLike = "collins",
    convention: Literal["2004", "2002", "evalb"] = "2004",
    max_words: int | None = None,
) -> dict[str, Any]:
    """What `regind evaluate --json` gives: attachment scores, and for trees bracket scores.

    Args:
        gold: A path or the name of a corpus, or `nltk.Tree`s or `DependencyGraph`s.
        predicted: Parses of the same text, in any of those forms or as Documents.
        strict: Score a fallback parse 0.
        punctuation: Which words the UAS skips: "auto", "ptb", "upos", "unicode" or "none".
        head_rules: As in `read`.
        convention: How brackets are counted: "2004" or "2002" unlabelled, "evalb" labelled.
        max_words: Score only the brackets, of sentences with at most so many words.

    Example:
        >>> regind.evaluate("demo:test", regind.read("demo:test"))["uas"]
        1.0
    """
    config = stage_config(evaluate={"punctuation": punctuation})
    truths = parsed_sentences(gold, head_rules, keep_failures=True)
    guesses = parsed_sentences(predicted, head_rules, keep_failures=True, predicted=True)
    if convention not in ("2004", "2002", "evalb"):
        raise RegindError(
            f"there is no convention {convention!r}", "Give '2004', '2002' or 'evalb'."
        )
    kind, guesses = scoring.usual_kind(guesses)
    conventions = scoring.Conventions(strict, config.evaluate.punctuation, convention, max_words)
    return scoring.evaluate(truths, guesses, "brackets" if max_words else kind, conventions)


def _expect(bodies: object, part_type: type, function: str) -> None:
    parts = bodies.parts.values() if isinstance(bodies, Bodies) else [None]
    if not all(isinstance(part, part_type) for part in parts):
        raise TypeError(f"expected what `{function}` returns")
