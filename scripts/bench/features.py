"""Everything that users call, with a peer for each.

A command's fields are files. `{trees}`, `{conllu}`, `{words}`, `{tags}` and `{parsed}` hold the
same sentences, and the rest are the `MODELS`. A function gets them as the attributes of one object.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import regind
from scripts.bench import feature_peers as peers

Call = Callable[[Any], object]


class Feature(NamedTuple):
    name: str
    sentences: int  # In the large input. A slow feature gets fewer.
    command: str = ""
    function: Call | None = None
    peer: Call = peers.reading
    small: int = 20

    @property
    def sizes(self) -> tuple[int, int, int]:
        return self.small, self.sentences, 10 * self.sentences


# In order, each with the command that makes it.
MODELS = {
    "samples": "extract ptb-sample",
    "automata": "learn {samples} --alpha auto",
    "grammar": "assemble {automata}",
    "refined": "refine ptb-sample --fast",
    "automaton": "learn ptb-sample:train",
    "lm": "lm train ptb-sample",
    "relations": "relations train ptb-sample",
    "ensemble": "induce ensemble ptb-sample:dev",
    "induced": "induce io ptb-sample:dev --max-words 10",
}


def _each(ask: Callable[[list[str]], object], path: Any) -> list[object]:
    return list(map(ask, peers.lines_of(path)))


def _study(name: str) -> Feature:
    command = f"run {name} --set corpus.path={{trees}} -j 1 -o out"
    return Feature(f"run {name}", 30, command, None, peers.training)


_ALL = 2_500
FEATURES = [
    Feature("convert", _ALL, "convert {trees}", lambda f: regind.read(f.trees), peers.nltk_trees),
    Feature(
        "convert CoNLL-U", _ALL, "convert {conllu}", lambda f: regind.read(f.conllu), peers.conllu
    ),
    Feature(
        "convert --trees",
        _ALL,
        "convert {trees} --trees",
        lambda f: regind.read(f.trees, trees=True),
        peers.nltk_trees,
    ),
    Feature(
        "convert --relations ud", _ALL, "convert {trees} --relations ud", None, peers.nltk_trees
    ),
    Feature("convert --chunks", 1_000, "convert {trees} --chunks", None, peers.nltk_trees),
    Feature("export --to picture", 1_000, "export {conllu} --to picture"),
    Feature("export --to trees", 1_000, "export {conllu} --to trees"),
    Feature(
        "evaluate CoNLL-U",
        _ALL,
        "evaluate {conllu} {parsed}",
        lambda f: regind.evaluate(f.conllu, f.parsed),
        peers.udeval,
    ),
    Feature(
        "evaluate trees",
        _ALL,
        "evaluate {trees} {trees}",
        lambda f: regind.evaluate(f.trees, f.trees),
        peers.nltk_trees,
    ),
    Feature("compare", _ALL, "compare {conllu} {parsed} {conllu}", None, peers.udeval),
    Feature("extract", _ALL, "extract {trees} -o out", lambda f: regind.extract(f.trees)),
    Feature(
        "extract --annotate penn",
        1_000,
        "extract {trees} --bodies phrases --annotate penn -o out",
        lambda f: regind.extract(f.trees, bodies="phrases", annotate="penn"),
        peers.nltk_pcfg,
    ),
    Feature(
        "learn",
        250,
        "learn {tags} -j 1 -o out",
        lambda f: regind.learn(peers.lines_of(f.tags)),
        peers.aalpy,
    ),
    Feature(
        "learn --learner em",
        150,
        "learn {tags} --learner em -j 1 -o out",
        lambda f: regind.learn(peers.lines_of(f.tags), learner="em"),
        peers.hmmlearn,
    ),
    Feature(
        "score strings",
        _ALL,
        "score {automaton} {tags}",
        lambda f: regind.load(f.automaton).score(peers.lines_of(f.tags)),
    ),
    Feature(
        "parse, dependency grammar",
        _ALL,
        "parse {grammar} {trees} -j 1",
        lambda f: regind.parse(f.grammar, f.trees),
        peer=peers.whole_parser,
    ),
    Feature(
        "parse --best 10, the same",
        250,
        "parse {grammar} {trees} --best 10 -j 1",
        peer=peers.whole_parser,
    ),
    Feature("score, the same", 250, "score {grammar} {trees} -j 1", peer=peers.whole_parser),
    Feature("explain, the same", _ALL, "explain {grammar} {trees} -j 1", peer=peers.whole_parser),
    Feature(
        "refine --fast",
        250,
        "refine {trees} --fast -j 1 -o out",
        lambda f: regind.refine(f.trees, fast=True),
        peer=peers.training,
    ),
    Feature(
        "parse, refined",
        250,
        "parse {refined} {trees} -j 1",
        lambda f: regind.parse(f.refined, f.trees),
        peer=peers.whole_parser,
    ),
    Feature(
        "parse, phrase grammar",
        60,
        "parse {penn} {words} --format tokens -j 1",
        lambda f: regind.parse(f.penn, peers.lines_of(f.words)),
        peers.whole_parser,
    ),
    Feature(
        "parse --best 10, the same",
        25,
        "parse {penn} {words} --format tokens --best 10 -j 1",
        lambda f: _each(lambda words: f.phrase_grammar.best(words, 10), f.words),
        peers.whole_parser,
    ),
    Feature(
        "score --surprisal, the same",
        25,
        "score {penn} {words} --format tokens --surprisal out -j 1",
        lambda f: _each(f.phrase_grammar.surprisal, f.words),
        peers.whole_parser,
    ),
    Feature("explain, the same", 25, "explain {penn} {trees} -j 1", None, peers.whole_parser),
    Feature(
        "train --fast",
        100,
        "train {trees} --fast -j 1 -o out",
        lambda f: regind.train(f.trees, fast=True),
    ),
    Feature(
        "parse, whole parser",
        250,
        "parse {whole} {words} -j 1",
        lambda f: list(regind.load(f.whole).pipe(f.words.read_text("utf-8").splitlines())),
    ),
    Feature("lm train", 250, "lm train {trees} -j 1 -o out", None, peers.nltk_lm),
    Feature(
        "lm score",
        _ALL,
        "lm score {lm} {words}",
        lambda f: regind.load(f.lm).score(peers.lines_of(f.words)),
    ),
    Feature("lm sample", 1_000, "lm sample {lm} -n {count}"),
    Feature("lm cluster", 250, "lm cluster {words} -o out"),
    Feature("relations train", 100, "relations train {trees} -j 1 -o out", peer=peers.training),
    Feature(
        "relations evaluate", 100, "relations evaluate {relations} {trees}", peer=peers.whole_parser
    ),
    Feature("induce io", 100, "induce io {trees} --max-words 10 -j 1 -o out", peer=peers.training),
    Feature("induce ccm", 250, "induce ccm {trees} --max-words 10 -o out", peer=peers.training),
    Feature("induce mdl", 250, "induce mdl {trees} -o out", peer=peers.training),
    Feature(
        "induce ensemble",
        200,
        "induce ensemble {trees} -j 1 -o out",
        peer=peers.training,
        small=150,
    ),
    Feature(
        "parse, induced",
        250,
        "parse {induced} {trees} -j 1",
        lambda f: regind.parse(f.induced, f.trees),
        peer=peers.whole_parser,
    ),
    Feature(
        "parse, ensemble",
        250,
        "parse {ensemble} {trees} -j 1",
        lambda f: regind.parse(f.ensemble, f.trees),
        peer=peers.whole_parser,
    ),
    *map(_study, ("rule-bodies", "splitting", "language-models", "relations", "inside-outside")),
    *map(_study, ("mdl", "parser", "phrases")),
]
