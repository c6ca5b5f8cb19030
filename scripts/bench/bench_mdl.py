"""Induction by description length, against recounting the n-grams after every rule."""

from collections import Counter
from collections.abc import Sequence
from itertools import count
from math import log2

import numpy as np

from regind.corpora.reader import read_sentences
from regind.induction.bracketing import Tags, word_tags
from regind.induction.description import UNUSED, Candidates, Description
from regind.induction.mdl import RuleList, induce_basic
from regind.induction.rewriting import NgramCounts, RewrittenText, as_body
from scripts.bench.harness import Bench, Contest, Measurement, Work, measure

_QUALITY = "{} rules, {:,.0f} bits"


def run(bench: Bench) -> list[Contest]:
    shortest = sorted(_sentences(bench, "ptb-sample"), key=len)[:2500]
    work, ours = "Basic, 2,500 sentences of ptb-sample", measure(_incremental, shortest)
    craft, limit = measure(_from_files, bench), Measurement(120, 0, "")
    return [
        Contest(work, ours, "recounting in plain Python", measure(_in_python, shortest), 20),
        Contest(work, ours, "recounting with our kernels", measure(_recounting, shortest)),
        Contest("Basic, all of craft, with reading", craft, "a limit of two minutes", limit, 1),
    ]


def _sentences(bench: Bench, corpus: str) -> list[Tags]:
    sentences = map(word_tags, read_sentences([bench.corpus(corpus)], quiet=True))
    return [tags for tags in sentences if len(tags) > 1]


def _outcome(rules: RuleList) -> str:
    return _QUALITY.format(len(rules.rules), rules.bits)


def _incremental(sentences: list[Tags]) -> Work:
    return Work(lambda: induce_basic(sentences), _outcome)


def _from_files(bench: Bench) -> Work:
    return Work(lambda: induce_basic(_sentences(bench, "craft")), _outcome, repeats=1)


def _recounting(sentences: list[Tags]) -> Work:
    def induce() -> str:
        description = Description(sentences)
        text = RewrittenText(description.numbered(sentences))
        while True:
            ngrams = NgramCounts(text)
            lefts, known = np.full(len(ngrams.uses), UNUSED), np.zeros(len(ngrams.uses), np.bool_)
            gains = description.gains(Candidates(ngrams.bodies, ngrams.uses, lefts, known), 2)
            if gains.max() <= 0:
                return _QUALITY.format(len(description.steps), description.bits)
            body = as_body(ngrams.bodies[gains.argmax()])
            left, matches = description.category(f"R{len(description.steps)}"), text.find(body)
            description.apply(left, body, len(matches.places), is_shared=False)
            text.replace(matches, body, left)

    return Work(induce, str)


def _in_python(sentences: list[Tags]) -> Work:
    def induce() -> str:
        corpus, counts = sentences, Counter(tag for tags in sentences for tag in tags)
        for rules in count():
            ngrams, total = _count_ngrams(corpus), counts.total()
            gains = {b: _gain(counts, total, b, uses) for b, uses in ngrams.items() if uses > 1}
            body = max(gains, key=gains.__getitem__)
            if gains[body] <= 0:
                break
            counts.update(_changes(body, ngrams[body], f"R{rules}"))
            corpus = [_replaced(tags, body, f"R{rules}") for tags in corpus]
        return _QUALITY.format(rules, _f(total) - sum(map(_f, counts.values())))

    return Work(induce, str, repeats=1)


def _count_ngrams(corpus: Sequence[Tags]) -> Counter[Tags]:
    ngrams: Counter[Tags] = Counter()
    for tags in corpus:
        free: dict[Tags, int] = {}
        for size in (2, 3):
            for start in range(len(tags) - size + 1):
                body = tags[start : start + size]
                if free.get(body, 0) <= start:
                    ngrams[body] += 1
                    free[body] = start + size
    return ngrams


def _changes(body: Tags, uses: int, left: str) -> dict[str, int]:
    return {left: uses, "delimiter": 1} | {tag: (1 - uses) * body.count(tag) for tag in body}


def _gain(counts: Counter[str], total: int, body: Tags, uses: int) -> float:
    changes = _changes(body, uses, "new")
    saved = sum(_f(counts[symbol] + by) - _f(counts[symbol]) for symbol, by in changes.items())
    return saved + _f(total) - _f(total + sum(changes.values()))


def _replaced(tags: Tags, body: Tags, left: str) -> Tags:
    if body[0] not in tags:
        return tags
    rewritten, start = [], 0
    while start < len(tags):
        matches = tags[start : start + len(body)] == body
        rewritten.append(left if matches else tags[start])
        start += len(body) if matches else 1
    return tuple(rewritten)


def _f(number: int) -> float:
    return number * log2(number) if number else 0.0
