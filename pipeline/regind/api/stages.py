"""The public functions that are stages of the pipeline: from reading a treebank to scoring."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, Literal, TypeAlias, overload

from regind.api import interchange
from regind.api.arguments import (
    PathLike,
    Treebank,
    reading_of,
    stage_settings,
    to_learn_from,
    to_score,
)
from regind.api.automaton import Automaton, public_automaton
from regind.api.grammar import Grammar
from regind.api.phrase_grammar import PhraseGrammar
from regind.automata import automaton as internal
from regind.automata.learners.names import Criterion, MergeChoice
from regind.automata.parts import Parts
from regind.automata.sample import Sample, as_string
from regind.constituency.bodies import PhraseBodies
from regind.corpora.overlap import refuse_same_samples
from regind.corpora.reader import read_sentences
from regind.dependency.bodies import Bodies, Scheme
from regind.dependency.grammar import RootWeights
from regind.evaluation import scoring
from regind.evaluation.punctuation import Punctuation
from regind.support.errors import RegindError
from regind.support.parallel import workers
from regind.tasks import assemble as assembling
from regind.tasks import extract as extracting
from regind.tasks import learn as learning
from regind.treebank.options import Need

# Lists of symbols or texts to split at white space, or a mapping from those to their counts.
Strings: TypeAlias = Iterable[str | Sequence[str]] | Mapping[Any, int]


def read(
    *paths: PathLike,
    trees: bool = False,
    head_rules: PathLike | None = None,
    relations: PathLike = "none",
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
        head_rules: "collins", "yamada" or a file: how trees get their heads. By default it is
            Collins's table, and trees that it does not fit are refused.
        relations: "none", "functions", "ud" or a file: how they get relations. The last two bring
            their own heads.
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
    config = stage_settings(
        corpus={
            "head_rules": head_rules and os.fspath(head_rules),
            "relations": os.fspath(relations),
        }
        | {"format": format, "encoding": encoding}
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
    return interchange.each_as(interchange.to_tree if trees else interchange.to_graph, found)


def extract(
    treebank: Treebank,
    *,
    bodies: Literal["words", "phrases"] = "words",
    scheme: Scheme = "many",
    head_rules: PathLike | None = None,
    relations: PathLike = "none",
    annotate: PathLike = "none",
    function_tags: bool = False,
) -> Any:
    """The rule bodies of trees or graphs, for `learn`.

    `samples[tag, side]` is a Counter of tuples of tags. In scheme one the tag is None. For phrases
    it is `samples[label]`, as in `samples["NP^S"]`.

    Args:
        treebank: A path or the name of a corpus, or `nltk.Tree`s or `DependencyGraph`s. Of a
            corpus that has parts the training part is taken; "demo:all" is the whole.
        bodies: "words" for each word's dependents, or "phrases" for each phrase's children.
        scheme: "many" for two samples for each tag, or "one" for two in all.
        head_rules: As in `read`.
        relations: As in `read`.
        annotate: What to add to phrases' labels: "none", "parent", "grandparent", "penn" or a file.
        function_tags: Keep those of phrases, such as -SBJ.

    Example:
        >>> samples = regind.extract("demo")
        >>> samples["DT", "right"].most_common(1)[0][0]
        ()
    """
    of_phrases = {"annotate": os.fspath(annotate), "function_tags": function_tags}
    settings = stage_settings(extract={"bodies": bodies, "scheme": scheme} | of_phrases).extract
    reading = reading_of(head_rules, relations)
    if bodies == "phrases" and (scheme != "many" or reading.names_heads):
        raise RegindError("phrases have no scheme, heads or relations", "Leave those out.")
    need: Need = "tree" if bodies == "phrases" else "heads"
    return extracting.extract(settings, to_learn_from(treebank, reading, need=need))


@overload
def learn(samples: Bodies[Sample], **settings: Any) -> Bodies[Automaton]: ...
@overload
def learn(samples: PhraseBodies[Sample], **settings: Any) -> PhraseBodies[Automaton]: ...
@overload
def learn(samples: Strings, **settings: Any) -> Automaton: ...
def learn(  # type: ignore[misc]
    samples: Parts[Any, Sample] | Strings,
    *,
    learner: str | Callable[..., Automaton] | None = None,
    alpha: float | Literal["auto"] | None = None,
    merge: MergeChoice | None = None,
    context: int | None = None,
    states: int | None = None,
    dev: Parts[Any, Sample] | Strings | None = None,
    criterion: Criterion | None = None,
    seed: int = 0,
    jobs: int | None = None,
) -> Any:
    """An automaton for each sample, or one for bare strings. None is the command's default.

    Args:
        samples: What `extract` gave. Or strings: lists of symbols, texts to split at white space,
            or a Counter of tuples.
        learner: A built-in one's name; by default MDI, or n-grams if `context` is given. Or your
            own function from a sample and a dev sample, which may be None, to an `Automaton`.
        alpha: The merging threshold, or "auto" to tune it for each automaton. That is the
            default for phrases and for bare strings.
        merge: Take the "first" merge that passes, or the "best".
        context: How many symbols make an n-gram's state.
        states: For the learner "em", the size of a single model. By default it mixes several.
        dev: Held-out samples of the same kind, to tune on. By default that is a tenth of `samples`.
        criterion: What tuning goes by.
        seed: For all that is random.
        jobs: How many cores to use; by default all, but one for your own function.

    Example:
        >>> automata = regind.learn(regind.extract("demo"), alpha=0.001)
        >>> automata["DT", "right"].is_deterministic
        True
        >>> regind.learn([["a", "b"], ["a"]], context=1)
        <Automaton of 3 states and 2 arcs over 2 symbols, deterministic>
    """
    given = {"alpha": alpha, "merge": merge, "context": context, "criterion": criterion}
    named = {"states": states} | ({} if callable(learner) else {"learner": learner})
    settings = stage_settings(learn=given | named, seed=seed)
    if callable(learner):
        chosen, jobs = settings.learn.from_function(learner, settings.seed), jobs or 1
    else:
        scheme = samples.scheme if isinstance(samples, Bodies) else "one"
        implied = settings.learn.implied(dev is not None, of_words=isinstance(samples, Bodies))
        chosen = implied.built_in(scheme, settings.seed)
    with workers(jobs):
        if not isinstance(samples, Parts):
            strings, dev_strings = _sample_of(samples), None if dev is None else _sample_of(dev)
            refuse_same_samples(strings, dev_strings)
            return public_automaton(learning.learn(chosen, strings, dev_strings))
        refuse_same_samples(samples, dev)
        held_out = None if dev is None else _expect(dev, Counter, "extract")
        automata = learning.learn(chosen, _expect(samples, Counter, "extract"), held_out)
    return automata.with_parts(map(public_automaton, automata.values()))


def assemble(
    automata: Parts[Any, Automaton],
    *,
    root: RootWeights = "frequency",
    path: PathLike | None = None,
) -> Any:
    """A `Grammar`, or from phrases' automata a `PhraseGrammar`.

    Args:
        automata: What `learn` gave.
        root: The weights of the start rules: "frequency" or "uniform".
        path: Where to save it too, as `regind assemble` would.

    Example:
        >>> automata = regind.learn(regind.extract("demo"))
        >>> grammar = regind.assemble(automata, path="grammar.json")
    """
    parts = _expect(automata, internal.Automaton, "learn").copy()
    weights = stage_settings(assemble={"root": root}).assemble.root
    assembled = assembling.assemble(parts, weights)
    grammar = Grammar(assembled) if isinstance(parts, Bodies) else PhraseGrammar(assembled)
    if path is not None:
        grammar.save(path)
    return grammar


def evaluate(
    gold: Treebank,
    predicted: Treebank,
    *,
    strict: bool = False,
    punctuation: Punctuation = "auto",
    head_rules: PathLike | None = None,
    relations: PathLike = "none",
    convention: Literal["2004", "2002", "2019", "evalb"] = "2004",
    max_words: int | None = None,
    across_conventions: bool = False,
) -> dict[str, Any]:
    """What `regind evaluate --json` gives: attachment scores, and for trees bracket scores.

    Args:
        gold: A path or the name of a corpus, or `nltk.Tree`s or `DependencyGraph`s.
        predicted: Parses of the same text, in any of those forms or as Documents.
        strict: Score a fallback parse 0.
        punctuation: Which words the UAS skips: "auto", "ptb", "upos", "unicode" or "none".
        head_rules: As in `read`. By default trees get their heads as the other side's were made.
        relations: As in `read`.
        convention: How brackets are counted: "2004", "2002" or "2019"; "evalb" with labels.
        max_words: Score only the brackets, of sentences with at most so many words.
        across_conventions: Score heads although the two sides follow different conventions.

    Example:
        >>> regind.evaluate("demo:test", regind.read("demo:test"))["uas"]
        1.0
    """
    config = stage_settings(evaluate={"punctuation": punctuation})
    reading = reading_of(head_rules, relations)
    truths, guesses = to_score(gold, reading), to_score(predicted, replace(reading, predicted=True))
    if convention not in ("2004", "2002", "2019", "evalb"):
        raise RegindError(
            f"there is no convention {convention!r}", "Give '2004', '2002', '2019' or 'evalb'."
        )
    kind, guesses = scoring.usual_kind(guesses)
    if max_words or convention == "2019" or (convention == "2002" and kind == "dependencies"):
        kind = "brackets"
    rule = config.evaluate.punctuation
    conventions = scoring.Conventions(
        strict, rule, convention, max_words, reading, across_conventions
    )
    return scoring.evaluate(truths, guesses, kind, conventions)


def _expect(bodies: object, part_type: type, function: str) -> Any:
    if not isinstance(bodies, Parts) or not all(isinstance(p, part_type) for p in bodies.values()):
        raise TypeError(f"expected what `{function}` returns")
    return bodies


def _sample_of(strings: Any) -> Sample:
    if isinstance(strings, str | os.PathLike | Parts) or not isinstance(strings, Iterable):
        raise TypeError("expected what `extract` returns, or a list of strings")
    counted = strings.items() if isinstance(strings, Mapping) else ((each, 1) for each in strings)
    sample: Sample = Counter()
    for string, count in counted:
        if not isinstance(count, Integral) or count < 0:
            raise TypeError(f"expected whole counts that are not negative, not {count!r}")
        sample[as_string(string)] += int(count)
    if any("" in string for string in sample):
        raise RegindError("a symbol is empty", "For the empty string give [], and not [''].")
    if not +sample:
        raise RegindError("there are no strings", "Give at least one.")
    return +sample
