"""Small builders that many tests share."""

import io
import re
import tarfile
import zipfile
from functools import cache
from pathlib import Path

from hypothesis import strategies as st
from udtools.validator import Validator

from regind.corpora.reader import read_sentences
from regind.treebank.options import Reading
from regind.treebank.sentence import Sentence

TREES = (
    "( (S (NP-SBJ (DT The) (JJ old) (NN kettle)) (VP (VBD sang)) (. .)) )\n"
    "( (S (NP-SBJ (NNS Otters)) (VP (VBP like) (NP (DT the) (NN café))) (. .)) )\n"
)
AWKWARD_TAGS = ["''", "``", "$", "#", "PRP$", "-LRB-", ".", "nn", "NN", '"', "a\\", "<b>&", "=1+1"]


def sentence(tags, heads=None):
    tags = tags.split() if isinstance(tags, str) else list(tags)
    return Sentence([f"w{number}" for number in range(len(tags))], tags, heads and list(heads))


def read_file(path, need="tags", **reading):
    return list(read_sentences([path], Reading(**reading), need=need))


def read_content(folder, content, name="input", **options):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_file(path, **options)


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return stream.getvalue()


def tarred(files):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text.encode())
            archive.addfile(entry, io.BytesIO(text.encode()))
    return stream.getvalue()


def essence(sentences):
    return [(each.forms, each.tags, each.heads) for each in sentences]


def files_in(folder):
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def rebuilt_text(conllu):
    """The text that a parse was made from, by its forms and what MISC says of the spaces."""
    letters = {"s": " ", "t": "\t", "r": "\r", "n": "\n", "p": "|", "\\": "\\"}

    def unescaped(value):
        return re.sub(r"\\(u....|.)", lambda m: letters.get(m[1]) or chr(int(m[1][1:], 16)), value)

    text, last_in_token = "", 0
    for row in (line.split("\t") for line in conllu.split("\n") if not line.startswith("#")):
        first, _, last = row[0].partition("-")
        if not first or int(first) > last_in_token:
            last_in_token = int(last or first or 0)
            misc = dict(entry.partition("=")[::2] for entry in row[-1].split("|"))
            if first:
                text += unescaped(misc.get("SpacesBefore", ""))
                text += unescaped(misc.get("SpacesInToken", "")) or row[1]
                text += unescaped(misc.get("SpacesAfter", "" if "SpaceAfter" in misc else " "))
    return text


@cache
def _validator():
    """Making one takes longer than most tests."""
    return Validator(lang="ud", level=2, output=None)


def assert_valid_conllu(text):
    """Level 2 of the Universal Dependencies validator."""
    Path("validated.conllu").write_text(text, encoding="utf-8")
    state = _validator().validate_files(["validated.conllu"])
    assert state.passed(), [str(incident) for incident in state.error_tracker]


@st.composite
def head_lists(draw, length):
    """Any tree over so many words, crossing arcs included."""
    order = draw(st.permutations(range(1, length + 1)))
    heads = {order[0]: 0}
    for position in range(1, length):
        heads[order[position]] = order[draw(st.integers(0, position - 1))]
    return [heads[word] for word in range(1, length + 1)]
