"""Scoring 250,000 words of craft as whole processes, and calls for single sentences."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import regind
from regind.corpora.reader import read_sentences
from regind.treebank.writer import render_penn_tree
from scripts.bench.bench_whole_parser import trained_model
from scripts.bench.harness import Bench, Contest, Measurement, Work, in_turns
from scripts.bench.processes import process, python

_SENTENCES, _FEW, _ROUNDS = 9_700, 20, 3
_EVALB = Path("build/evalb").resolve()
_LONGEST_FOR_EVALB = 150

_regind = partial(python, "-m", "regind")


def run(bench: Bench) -> list[Contest]:
    with tempfile.TemporaryDirectory(dir=bench.cache) as folder:
        contests = _scoring(bench, Path(folder))
    one_by_one, at_once = in_turns((_parsing, bench, True), (_parsing, bench, False))
    return [*contests, Contest("regind.parse in a loop", one_by_one, "One call", at_once, 1 / 3)]


def _scoring(bench: Bench, folder: Path) -> list[Contest]:
    trees, few, parsed_trees = (folder / f"{name}.mrg" for name in ("gold", "few", "parsed"))
    gold, parsed, other = (folder / f"{name}.conllu" for name in ("gold", "parsed", "other"))
    craft = read_sentences([bench.corpus("craft")], need="tree", quiet=True)
    lines = [render_penn_tree(each) for each in craft if len(each) <= _LONGEST_FOR_EVALB]
    trees.write_text("".join(lines[-_SENTENCES:]), "utf-8")
    few.write_text("".join(lines[-_FEW:]), "utf-8")
    model = trained_model(bench, "fast")
    _regind("convert", trees, "-o", gold)
    _regind("parse", model, trees, "--to", "trees", "-o", parsed_trees)
    _regind("parse", model, trees, "-o", parsed)
    _regind("parse", model, trees, "--retag", "-o", other)
    ours, evalb = _best_in_turns(
        lambda: _regind("evaluate", trees, parsed_trees, "--convention", "evalb"),
        lambda: process(_EVALB / "evalb", "-p", _EVALB / "COLLINS.prm", trees, parsed_trees),
    )
    plain, udeval, compare, detailed = _best_in_turns(
        lambda: _regind("evaluate", gold, other),
        lambda: python("-c", "from udtools.cli import main_eval; main_eval()", "-v", gold, other),
        lambda: _regind("compare", gold, parsed, other),
        lambda: _regind("evaluate", gold, other, "--errors", "--by", "tag"),
    )
    start, converting, scoring = _best_in_turns(
        lambda: _regind("--help"),
        lambda: _regind("convert", few),
        lambda: _regind("evaluate", few, few),
        rounds=10,
    )
    return [
        Contest("evaluate --convention evalb", ours, "evalb", evalb, 1 / 8),
        Contest("evaluate on CoNLL-U", plain, "udeval", udeval, 8),
        Contest("compare of two systems", compare, "evaluate", plain, 1 / 2),
        Contest("evaluate --errors --by tag", detailed, "evaluate", plain, 1 / 1.3),
        Contest(f"convert on {_FEW} trees", converting, "regind --help", start, 1 / 2),
        Contest(f"evaluate on {_FEW} trees", scoring, "regind --help", start, 1 / 2),
    ]


def _best_in_turns(*runs: Callable[[], Measurement], rounds: int = _ROUNDS) -> list[Measurement]:
    measured = [[run() for run in runs] for _ in range(rounds)]
    return list(map(min, zip(*measured, strict=True)))


def _parsing(bench: Bench, one_by_one: bool) -> Work:
    grammar = regind.assemble(regind.learn(regind.extract("ptb-sample")))
    gum = read_sentences([Path("gum-trees:test")], quiet=True)
    tagged = [list(zip(each.forms, each.tags, strict=True)) for each in gum]
    lists = [[each] for each in tagged] if one_by_one else [tagged]
    return Work(lambda: [regind.parse(grammar, each, jobs=1) for each in lists])
