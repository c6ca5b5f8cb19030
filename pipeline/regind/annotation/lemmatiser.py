"""The lemmatiser: a ranker chooses among the lemmas that edit scripts make of a word.

A word that training had with this part of speech chooses only among the lemmas that it had there.
The choice depends on the word and its tag alone, so each such pair in a batch is judged once.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pydantic import PositiveInt

from regind.annotation.batch import Batch
from regind.annotation.edit_scripts import UNCHANGED, EditScript
from regind.annotation.features.arc_attributes import for_each_feature
from regind.annotation.features.spelling import letters_of, spelling_columns
from regind.annotation.features.templates import binned, templates
from regind.annotation.partial_treebanks import has_lemmas, is_enough
from regind.annotation.step import Training
from regind.annotation.stored_parts import StoredParts
from regind.annotation.tag_set import EMPTY, TagSet
from regind.annotation.tokenising.typography import is_mark
from regind.numeric.arrays import offsets_of
from regind.numeric.hashed import Attributes, HashedModel, feature_keys, text_keys, train_ranking
from regind.numeric.log_linear import Descent
from regind.treebank.component import layers
from regind.treebank.sentence import LEMMA

# `edit` is a script without its `casing`. The word's columns are those of `features/spelling.py`
# and of its tag. The candidate lemma has `lemma2` and so on for its endings, `kept` for the length
# of the part that it shares with the word, and `known` and `known_here` for how many other words
# have it as their lemma: with any part of speech, and with this one. `tail` is its `tail_size`, and
# `share` how often the word itself had it.
TEMPLATES = templates(f"""
    edit, edit pos, edit whole, edit tag, edit word, edit pos shape
    edit suffix1, edit suffix2, edit suffix3, edit suffix4, edit suffix5, edit suffix6
    edit pos suffix2, edit pos suffix3, edit pos suffix4, edit whole suffix2
    edit prefix1, edit prefix2, edit prefix3, edit pos kept
    casing pos shape first, casing whole shape, casing word, casing edit shape
    known known_here, known known_here pos, known_here edit, known_here kept, known casing shape
    lemma1 pos, lemma2 pos, lemma3 pos, lemma4 pos, lemma2 edit, lemma3 edit, lemma5 pos, share
    tail known_here, tail pos, tail edit
    {for_each_feature("edit feature#")}
""")
DESCENT = Descent(epochs=8, rate=0.05, dropout=0.15, least_count=3, least_slope=2e-3)

_FEWEST_LEMMAS = 0.1  # Of the words. A treebank with fewer has none to speak of.
_SHORTEST_TAIL, _LONGEST_TAIL = 3, 7
_KNOWN_BINS, _KEPT_BINS, _SHARE_BINS = (1, 2, 4), (2, 3, 4, 6), (0.1, 0.3, 0.5, 0.7, 0.9)
_INSIDE, _START, _CASELESS = 1, 2, 3
_ENDING_SIZES = range(1, 6)


class LemmaEntry(NamedTuple):
    """A word of the training set with one of its lemmas."""

    form: str  # As the steps read it.
    pos: str  # Its coarse tag.
    lemma: str


class _Word(NamedTuple):
    """All that a lemma depends on."""

    form: str
    tag: int  # A class of the tag set.
    first: int  # _INSIDE a sentence, at its _START, or in a _CASELESS one.


class _Candidate(NamedTuple):
    """A lemma that a word may have, and the share of its uses in which it did."""

    lemma: str
    script: EditScript | None  # None for an irregular lemma, as "be" is for "is".
    share: float = 0.0


class LemmaTable:
    """The training set's lemmas, indexed to give a word its candidates."""

    def __init__(self, uses: Mapping[LemmaEntry, int]) -> None:
        self.uses = uses
        self._lemmas: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)  # By form and pos.
        # By lemma, alone and with a pos: the lower-case forms that have it.
        self._forms: dict[tuple[str, str], set[str]] = defaultdict(set)
        scripts: dict[tuple[str, str], set[EditScript]] = defaultdict(set)  # By pos and old end.
        for (form, pos, lemma), count in uses.items():
            self._lemmas[form.lower(), pos][lemma] += count
            for key in ((lemma, ""), (lemma, pos)):
                self._forms[key].add(form.lower())
            if script := EditScript.between(form, lemma):
                scripts[pos, script.old_end].add(script)
        self._scripts = {key: sorted(own) for key, own in scripts.items()}
        self._longest_end = max((len(end) for _, end in scripts), default=0)

    def seen(self, form: str, pos: str) -> list[_Candidate]:
        """The lemmas that training gave the word with this part of speech."""
        lemmas = self._lemmas.get((form.lower(), pos), Counter())
        if len(lemmas) == 1:
            return [_Candidate(min(lemmas), None)]  # With nothing to rank, no script is needed.
        return [
            _Candidate(lemma, EditScript.between(form, lemma), count / lemmas.total())
            for lemma, count in sorted(lemmas.items())
        ]

    def scripted(self, form: str, pos: str) -> list[_Candidate]:
        """The distinct lemmas that the scripts of this part of speech make of the word."""
        lower, scripts = form.lower(), list(UNCHANGED)
        for size in range(min(len(lower) - 1, self._longest_end) + 1):
            rest = lower[: len(lower) - size]
            own = self._scripts.get((pos, lower[len(rest) :]), ())
            scripts += (s for s in own if rest.startswith(s.old_start) and rest != s.old_start)
        made = {script.apply(form): script for script in reversed(scripts)}  # The shortest stays.
        return [_Candidate(lemma, script) for lemma, script in reversed(made.items())]

    def tail_size(self, lemma: str) -> int:
        """The length of the longest other lemma that ends this one, as in a compound; or else 0."""
        sizes = range(min(len(lemma) - 2, _LONGEST_TAIL), _SHORTEST_TAIL - 1, -1)
        return next((size for size in sizes if (lemma[-size:], "") in self._forms), 0)

    def other_forms(self, lemma: str, pos: str, form: str) -> int:
        """How many words but this one have the lemma. An empty `pos` stands for any."""
        forms = self._forms.get((lemma, pos), ())
        return len(forms) - (form in forms)


@dataclass(frozen=True, eq=False)
class Lemmatiser:
    """The step that gives each word its lemma."""

    model: HashedModel
    tag_set: TagSet
    uses: Mapping[LemmaEntry, int]

    needs, provides = layers("words", "tags"), layers("lemmas")

    @classmethod
    def train(cls, training: Training) -> "Lemmatiser | None":
        """It learns under the true tags, and under those of jackknifing."""
        sentences, tag_set = training.tagged.sentences, training.tag_set
        lemmas = [row[LEMMA] for sentence in sentences for row in sentence.columns()]
        are_common = len(lemmas) - lemmas.count(EMPTY) > _FEWEST_LEMMAS * len(lemmas)
        if not (are_common or is_enough(sum(map(len, filter(has_lemmas, sentences))), len(lemmas))):
            return None
        true_examples, guessed_examples = (
            Counter(pair for pair in zip(_words_of(each), lemmas, strict=False) if pair[1] != EMPTY)
            for each in (training.tagged, training.guessed)
        )
        uses: Counter[LemmaEntry] = Counter()
        for (word, lemma), count in true_examples.items():
            uses[LemmaEntry(word.form, tag_set.coarse[word.tag], lemma)] += count
        table = LemmaTable(dict(sorted(uses.items())))
        choices, answers = _training_choices(true_examples | guessed_examples, table, tag_set)
        features = feature_keys(TEMPLATES, _attributes(choices, table, tag_set))
        groups = offsets_of(len(own) for _, own in choices)
        model = train_ranking(TEMPLATES, features, groups, answers, DESCENT, training.options.seed)
        return cls(model, tag_set, table.uses)

    def store(self, parts: StoredParts) -> None:
        parts.add(lemmas=[[*entry, uses] for entry, uses in self.uses.items()])
        parts.add_classifier("lemmatiser", self.model)

    @classmethod
    def load(cls, parts: StoredParts) -> "Lemmatiser | None":
        if "lemmatiser" not in parts.templates:
            return None
        rows = parts.value("lemmas", list[tuple[str, str, str, PositiveInt]])
        uses = {LemmaEntry(form, pos, lemma): count for form, pos, lemma, count in rows}
        return cls(parts.classifier("lemmatiser"), parts.tag_set, uses)

    def annotate(self, batch: Batch) -> Batch:
        """The batch with a lemma for each word."""
        words, coarse = _words_of(batch), self.tag_set.coarse
        candidates = {
            word: self._table.seen(word.form, coarse[word.tag])
            or self._table.scripted(word.form, coarse[word.tag])
            for word in dict.fromkeys(words)
        }
        best = {word: own[0] for word, own in candidates.items()}
        if choices := [(word, own) for word, own in candidates.items() if len(own) > 1]:
            attributes = _attributes(choices, self._table, self.tag_set)
            chosen = self.model.choose(attributes, (len(own) for _, own in choices))
            best |= {word: own[index] for (word, own), index in zip(choices, chosen, strict=True)}
        return replace(batch, lemmas=[best[word].lemma for word in words])

    @cached_property
    def _table(self) -> LemmaTable:
        return LemmaTable(self.uses)


def _training_choices(
    examples: Counter[tuple[_Word, str]], table: LemmaTable, tag_set: TagSet
) -> tuple[list[tuple[_Word, list[_Candidate]]], list[int]]:
    """The choices to learn from, and their answers.

    A word counts once as if it were new, and at each of its uses as a choice among its own lemmas.
    """
    choices, answers = [], []
    for (word, lemma), count in examples.items():
        pos = tag_set.coarse[word.tag]
        for own in (table.scripted(word.form, pos), *[table.seen(word.form, pos)] * count):
            lemmas = [each.lemma for each in own]
            if len(own) > 1 and lemma in lemmas:
                choices.append((word, own))
                answers.append(lemmas.index(lemma))
    return choices, answers


def _words_of(batch: Batch) -> list[_Word]:
    """[word] what its lemma depends on. A mark keeps its typed form, since that is its lemma."""
    typed = (form for sentence in batch.sentences for form in sentence.forms)
    forms = (own if is_mark(own) else form for form, own in zip(batch.forms, typed, strict=True))
    firsts = np.select(
        (batch.is_caseless, batch.words == batch.starts), (_CASELESS, _START), _INSIDE
    )
    return list(map(_Word, forms, batch.tags.tolist(), firsts.tolist()))


def _attributes(
    choices: Sequence[tuple[_Word, list[_Candidate]]], table: LemmaTable, tag_set: TagSet
) -> Attributes:
    """With a row for each candidate of each choice."""
    forms = [word.form for word, _ in choices]
    tags = np.array([word.tag for word, _ in choices], np.int64)
    of_words = spelling_columns(forms, letters_of(forms))
    of_words |= {name: of_class[tags] for name, of_class in tag_set.columns.items()}
    of_words["first"] = np.array([word.first for word, _ in choices], np.uint32)
    sizes = [len(own) for _, own in choices]
    values = {name: np.repeat(column, sizes) for name, column in of_words.items()}

    rows = [(w.form.lower(), tag_set.coarse[w.tag], each) for w, own in choices for each in own]
    lemmas = [each.lemma for _, _, each in rows]
    endings = spelling_columns(lemmas, letters_of(lemmas))
    scripts = [
        each.script or EditScript(form, each.lemma, "", "", "kept") for form, _, each in rows
    ]
    kept = [
        len(row[0]) - len(s.old_start + s.old_end) for row, s in zip(rows, scripts, strict=True)
    ]
    known = [table.other_forms(each.lemma, "", form) for form, _, each in rows]
    known_here = [table.other_forms(each.lemma, pos, form) for form, pos, each in rows]
    shares = np.array([each.share for _, _, each in rows])
    of_rows = {
        **{f"lemma{size}": endings[f"suffix{size}"] for size in _ENDING_SIZES},
        "edit": text_keys("\t".join(script[:-1]) for script in scripts),
        "casing": text_keys(script.casing for script in scripts),
        "kept": binned(np.array(kept), _KEPT_BINS),
        "known": binned(np.array(known), _KNOWN_BINS),
        "known_here": binned(np.array(known_here), _KNOWN_BINS),
        "tail": np.array(list(map(table.tail_size, lemmas))) + 1,
        "share": binned(shares, _SHARE_BINS) * (shares > 0),
    }
    return {**values, **of_rows}.__getitem__
