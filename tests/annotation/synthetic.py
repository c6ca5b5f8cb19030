"""A synthetic treebank in the manner of UD, made from the bundled one."""

from functools import cache

from regind.corpora.catalogue import DEMO
from regind.treebank.projection import projectivised
from regind.treebank.sentence import (
    DEPREL,
    FEATS,
    FORM,
    HEAD,
    LEMMA,
    MISC,
    UPOS,
    Sentence,
    spelt_out,
)
from regind.treebank.universal_tags import derived_upos
from regind.treebank.writer import render_conllu
from tests.helpers import read_file

RELATIONS = {"DET": "det", "ADJ": "amod", "PUNCT": "punct", "ADP": "obl:arg", "ADV": "advmod"}


@cache
def universal_sentences():
    """It has lemmas, features, relations, "ofthe" for "of the", and crossing arcs."""
    whole = [each for each in read_file(DEMO) if each.forms[-1] == "."]  # No headlines.
    return [_converted(number, each) for number, each in enumerate(whole[:700])]


def _converted(number, given):
    rows, ranges = given.columns(), []
    for at, (row, upos, head) in enumerate(
        zip(rows, derived_upos(given.tags), given.heads, strict=True)
    ):
        row[UPOS], row[FEATS] = (
            upos,
            {"NN": "Number=Sing", "NNS": "Number=Plur"}.get(given.tags[at], "_"),
        )
        row[LEMMA] = row[FORM].lower().removesuffix("s" * (given.tags[at] == "NNS"))
        row[DEPREL] = RELATIONS.get(upos, "nsubj" if at < head else "obj") if head else "root"
        if given.forms[at + 1 : at + 2] in ([","], ["."]):
            row[MISC] = "SpaceAfter=No"
        if given.forms[at : at + 2] == ["of", "the"]:
            ranges.append((at, f"{at + 1}-{at + 2}\tofthe" + "\t_" * 8))
    if given.tags[:2] == ["DT", "NN"] and given.tags[-1] == "." and given.heads[0] == 2:
        rows[-1][HEAD] = "2"
    heads = [int(row[HEAD]) for row in rows]
    relations = [row[DEPREL] for row in rows]
    sentence = Sentence(
        given.forms, given.tags, heads, rows=rows, other_lines=ranges, relations=relations
    )
    sentence.text = spelt_out(sentence.tokens())
    sentence.comments = [f"# sent_id = s{number}", f"# text = {sentence.text}"]
    return sentence


def as_conllu(sentences):
    return "".join(map(render_conllu, sentences))


def crosses(sentence):
    return projectivised(sentence.heads) != sentence.heads
