import pytest

from regind.relations.chunks import chunk_tree
from tests.helpers import TREES, read_content


@pytest.fixture
def chunked(tmp_path):
    def columns(text):
        (sentence,) = read_content(tmp_path, text, "tree.mrg")
        return [
            f"{form} {word.chunk} {word.function} {'/'.join(map(str, word.heads))}".strip()
            for form, word in zip(sentence.forms, chunk_tree(sentence.tree), strict=True)
        ]

    return columns


def test_a_verb_group_is_one_chunk_headed_by_its_last_verb(chunked):
    assert chunked(
        "(S (NP-SBJ-1 (NNS Herons)) (VP (MD will) (ADVP-TMP (RB never)) (VP (VB try)"
        " (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB swim)"
        " (PP-LOC=2 (RB right) (IN in) (NP (DT the) (NN weir)))))))) (. .))"
    ) == [
        "Herons B-NP NP-SBJ 5",
        "will B-VP NOFUNC 5",
        "never I-VP NOFUNC 5",
        "try I-VP NOFUNC 5",
        "to I-VP NOFUNC 5",
        "swim I-VP VP/S 5",
        "right B-PP NOFUNC 7",
        "in I-PP PP-LOC 5",
        "the B-NP NOFUNC 9",
        "weir I-NP NP 7",
        ". O NOFUNC 5",
    ]


def test_a_small_clause_dissolves(chunked):
    assert chunked(
        "(S (NP-SBJ (PRP We)) (VP (VBD kept) (S (NP-SBJ (NNS pears)) (ADJP-PRD (JJ cool)))))"
    ) == ["We B-NP NP-SBJ 1", "kept B-VP VP/S 1", "pears B-NP NP 1", "cool B-ADJP ADJP-PRD 1"]


def test_every_conjunct_is_a_head(chunked):
    assert chunked("(NP (NP (NN salt)) (CC and) (NP (NN rye)))") == [
        "salt B-NP NP 0/2",
        "and O NOFUNC 0/2",
        "rye B-NP NP 0/2",
    ]


def test_a_possessive_opens_the_next_chunk(chunked):
    assert chunked("(NP (NP (NNP Ada) (POS 's)) (ADJP (JJ red)) (NN kite))")[1:] == [
        "'s B-NP NP 0",
        "red B-ADJP ADJP 3",
        "kite B-NP NP 3",
    ]
    assert chunked("(NP (NP (NNP Ada) (POS 's)) (JJ red) (NN kite))") == [
        "Ada B-NP NP 3",
        "'s B-NP NOFUNC 3",
        "red I-NP NOFUNC 3",
        "kite I-NP NP 3",
    ]


def test_an_empty_head_leaves_nothing_to_point_at(chunked):
    relative = "(SBAR (WHNP (-NONE- 0)) (S (NP-SBJ (PRP we)) (VP (VBD lost))))"
    assert chunked(f"(NP (NP (NNS keys)) {relative})")[2] == "lost B-VP VP/S"
    complement = "(SBAR (-NONE- 0) (S (NP-SBJ (PRP we)) (VP (VBD lost))))"
    assert chunked(f"(VP (VB say) {complement})")[2] == "lost B-VP VP/S/SBAR 0"


def test_a_nominal_modifier_is_as_flat_as_in_the_penn_treebank(chunked):
    flat = chunked("(NP (NN mouse) (NN brain) (NN weight))")
    assert chunked("(NP (NML (NN mouse) (NN brain)) (NN weight))") == flat


@pytest.mark.parametrize("label", ["NP", "VP", "X"])
def test_depth_is_no_danger(chunked, label):
    words = chunked(f"({label} (NN a) " * 4_990 + ")" * 4_990)
    assert len(words) == 4_990


def test_a_lone_word_is_outside(chunked):
    assert chunked("(UH Hello)") == ["Hello O NOFUNC"]


def test_the_columns(regind, tmp_path):
    tree = "(FRAG (-LRB- -LRB-) (CD 1,000) (, ,))\n"
    (tmp_path / "wsj_0042.mrg").write_text(TREES.splitlines()[0] + tree)
    (tmp_path / "my notes.mrg").write_text(tree)
    lines = regind("convert", "--chunks", "wsj_0042.mrg", "my notes.mrg").stdout.split("\n")
    assert lines[2] == "0042\t1\t2\tI-NP\tNN\tkettle\tNP-SBJ\t3"
    assert lines[5:11] == [
        "",
        "0042\t2\t0\tO\t(\t(\tNOFUNC\t???",
        "0042\t2\t1\tO\tCD\t1COMMA000\tNOFUNC\t???",
        "0042\t2\t2\tO\tCOMMA\tCOMMA\tNOFUNC\t???",
        "",
        "my_notes\t1\t0\tO\t(\t(\tNOFUNC\t???",
    ]


def test_chunks_need_trees(regind, fixtures):
    result = regind("convert", "--chunks", fixtures / "inputs/multiword.conllu", fails=True)
    assert "bracketed trees" in result.stderr


def test_the_sample_comes_out_as_from_chunklink(regind, corpora):
    ours = regind("convert", "--chunks", corpora / "ptb-sample").stdout
    assert ours.splitlines() == (corpora / "ptb-sample-chunks.tsv").read_text().splitlines()
