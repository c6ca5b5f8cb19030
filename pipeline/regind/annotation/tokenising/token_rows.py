"""Sentences of tokens, as CoNLL-U writes them."""

from collections.abc import Mapping, Sequence

from regind.annotation.tokenising.tokens import Tokens
from regind.treebank.sentence import FORM, Sentence, Span

_UNKNOWN = ("_",) * 7  # The columns between FORM and MISC.


def sentence_of(tokens: Tokens, expanded: Mapping[int, Sequence[str]]) -> Sentence:
    """An untagged sentence. `expanded` has the words of each multiword token, by its index."""
    rows: list[list[str]] = []
    ranges: list[tuple[int, str]] = []
    word_spans: list[Span] = []
    columns = zip(tokens.forms, tokens.miscs, tokens.spans, strict=True)
    for index, (token, misc, span) in enumerate(columns):
        first = len(rows) + 1
        if words := expanded.get(index):
            numbers = f"{first}-{first + len(words) - 1}"
            ranges.append((len(rows), "\t".join((numbers, token, *_UNKNOWN, misc))))
            rows += (
                [str(number), word, *_UNKNOWN, "_"] for number, word in enumerate(words, first)
            )
            word_spans += [span] * len(words)
        else:
            rows.append([str(first), token, *_UNKNOWN, misc])
            word_spans.append(span)
    forms = [row[FORM] for row in rows]
    return Sentence(
        forms,
        ["_"] * len(forms),
        path=tokens.path,
        line=tokens.line,
        comments=tokens.comments,
        rows=rows,
        other_lines=ranges,
        text=tokens.text,
        spans=word_spans,
    )
