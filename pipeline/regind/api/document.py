"""The Document: a parsed text, whose sentences, tokens and words point back into it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from regind.api import interchange
from regind.drawing.svg import render_svg
from regind.support.errors import counted, quoted
from regind.treebank.component import Layers
from regind.treebank.sentence import FEATS, LEMMA, UPOS, XPOS, Sentence
from regind.treebank.tree import Tree
from regind.treebank.universal_tags import upos_of_penn_tag
from regind.treebank.writer import ConlluWriter

if TYPE_CHECKING:
    import nltk

_MOST_DRAWN = 20  # Sentences. A notebook would choke on a whole book's.


@dataclass(frozen=True, slots=True)
class Word:
    """A syntactic word, with CoNLL-U's fields. What the model does not give is None."""

    id: int  # Counted from 1 in its sentence.
    form: str
    lemma: str | None
    upos: str | None
    xpos: str | None
    feats: dict[str, str] | None = field(hash=False)
    head: int  # The `id` of another word, or 0 for the root.
    deprel: str | None
    confidence: float  # The probability of that head.
    start: int  # In the Document's text. The words of a multiword token share its offsets.
    end: int


@dataclass(frozen=True, slots=True)
class Token:
    """What is written as one word. A multiword token, such as French "du", holds several."""

    form: str
    start: int
    end: int
    words: list[Word] = field(hash=False)


@dataclass(frozen=True, slots=True)
class DocumentSentence:
    """A sentence of a Document. Its `text` is the Document's from `start` to `end`."""

    text: str
    start: int
    end: int
    words: list[Word] = field(repr=False, hash=False)
    _analysis: Sentence = field(repr=False, compare=False)

    @property
    def tokens(self) -> list[Token]:
        """Its words as they are written."""
        tokens = []
        for token in self._analysis.tokens():
            words = self.words[token.start : token.end]
            tokens.append(Token(token.form, words[0].start, words[0].end, words))
        return tokens

    @property
    def tree(self) -> "nltk.Tree | None":
        """Its phrases, or None if the model was not trained on bracketed trees."""
        has_tree = self._analysis.tree is not None
        return interchange.to_tree(self._analysis, escaped=True) if has_tree else None

    def to_graph(self) -> "nltk.DependencyGraph":
        """The sentence as `Model.parse` gives it.

        Example:
            >>> (sentence,) = regind.load("model")("The baker slept.").sentences
            >>> print(sentence.to_graph().tree())
            (slept (baker The) .)
        """
        return interchange.to_graph(self._analysis)

    def _repr_html_(self) -> str:
        return _drawn([self])


@dataclass(frozen=True, slots=True)
class Document:
    """What a model makes of a text. Offsets count the characters of `text`, as it was given."""

    text: str
    sentences: list[DocumentSentence] = field(hash=False)

    def to_conllu(self) -> str:
        """The parses as `regind parse` writes them.

        Example:
            >>> regind.load("model")("It slept.").to_conllu().splitlines()[-4].split()
            ['1', 'It', '_', 'PRON', 'PRP', '_', '2', 'dep', '_', '_']
        """
        write = ConlluWriter(keep_labelled=False)
        return "".join(write(sentence._analysis) for sentence in self.sentences)

    def __repr__(self) -> str:
        sentences = counted(len(self.sentences), "sentence")
        words = counted(sum(len(sentence.words) for sentence in self.sentences), "word")
        return f"<Document of {sentences} and {words}: {quoted(self.text)}>"

    def _repr_html_(self) -> str:
        return _drawn(self.sentences)


def document_of(text: str, parsed: Sequence[Sentence], provided: Layers) -> Document:
    """The Document of a text, from its sentences as a whole parser gave them."""
    sentences = []
    for sentence in parsed:
        words = _words_of(sentence, provided)
        start, end = words[0].start, words[-1].end
        analysis = replace(sentence, confidences=None)  # Or `to_conllu` would write them.
        sentences.append(DocumentSentence(text[start:end], start, end, words, analysis))
    return Document(text, sentences)


def analysis_of(sentence: DocumentSentence) -> Sentence:
    """A Document's sentence as the dependencies that `to_conllu` writes, for other functions."""
    return replace(sentence._analysis, tree=None)


def _words_of(sentence: Sentence, provided: Layers) -> list[Word]:
    relations: Sequence[str | None] = sentence.relations or [None for _ in sentence.forms]
    columns = zip(
        sentence.rows or (),
        sentence.forms,
        sentence.required_heads(),
        relations,
        sentence.confidences or (),
        sentence.required_spans(),
        strict=True,
    )
    has_lemmas, has_feats = "lemmas" in provided, "features" in provided
    words = []
    for number, (row, form, head, relation, confidence, span) in enumerate(columns, 1):
        xpos = _filled(row[XPOS])
        upos = _filled(row[UPOS]) or (xpos and upos_of_penn_tag(xpos))
        lemma = row[LEMMA] if has_lemmas else None
        feats = _features(row[FEATS]) if has_feats else None
        confidence = min(confidence, 1.0)  # Rounding can take a sum of posteriors past 1.
        words.append(
            Word(number, form, lemma, upos, xpos, feats, head, relation, confidence, *span)
        )
    return words


def _filled(column: str) -> str | None:
    return None if column == "_" else column


def _features(column: str) -> dict[str, str]:
    pairs = (feature.partition("=") for feature in column.split("|") if feature != "_")
    return {name: value for name, _, value in pairs}


def _as_typed(sentence: Sentence) -> Sentence:
    """The sentence with its own forms in its tree, in place of Penn's spellings such as -LRB-."""
    forms = iter(sentence.forms)

    def copy(node: Tree, children: list[Tree]) -> Tree:
        return Tree(node.label, children, None if node.word is None else next(forms))

    return replace(sentence, tree=sentence.tree and sentence.tree.fold(copy))


def _drawn(sentences: Sequence[DocumentSentence]) -> str:
    """Each sentence's tree as SVG, in a box that scrolls if it is wider than the page."""
    # A notebook would take the text between two dollar signs for a formula.
    box = '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">{}</div>'
    shown = sentences[:_MOST_DRAWN]
    parts = [box.format(render_svg([_as_typed(each._analysis)], arcs=False)) for each in shown]
    if left_out := len(sentences) - len(shown):
        parts.append(f"<p>... and {counted(left_out, 'more sentence')}.</p>")
    return "\n".join(parts) or "<p>There are no sentences.</p>"
