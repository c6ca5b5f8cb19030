"""From a tree to a sentence with dependencies, by the tables that the user chose."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from regind.resources import DATA
from regind.support.errors import RegindError, quoted
from regind.support.files import digest
from regind.support.text import read_lines
from regind.treebank.conventions import MARKED, OF_RULES, TREEBANK, UD, WITH_FUNCTIONS, is_table
from regind.treebank.conversion.heads import (
    BUNDLED_TABLES,
    USUAL_TABLE,
    HeadRules,
    MisfitError,
    load_head_rules,
    table_path,
)
from regind.treebank.conversion.relation_rules import RelationRules
from regind.treebank.conversion.rule_file import read_rules
from regind.treebank.options import Reading
from regind.treebank.sentence import Sentence
from regind.treebank.tree import EMPTY_ELEMENT, Piece, Tree, category, function_tags
from regind.treebank.universal_tags import is_penn_tag

NO_RELATIONS, FUNCTIONS = "none", "functions"

_MOST_FOREIGN_TAGS = 0.25


def rules_path(relations: str) -> Path | None:
    """The file of rules behind a choice of relations, if it has one."""
    if relations.lower() in (NO_RELATIONS, FUNCTIONS):
        return None
    if relations.lower() == UD:
        return DATA / "relations" / "ud.txt"
    if not Path(relations).is_file():
        remedy = "Give --relations none, functions, ud or a file."
        raise RegindError("there is no such file of relation rules", remedy, relations)
    return Path(relations)


def own_heads_error(relations: str) -> RegindError:
    return RegindError(
        f"the relations {quoted(relations)} bring their own heads",
        "Leave out --head-rules and --marked-heads, or take --relations functions.",
    )


def no_trees_error() -> RegindError:
    return RegindError(
        "there are no bracketed trees for --head-rules, --marked-heads or --relations to convert",
        "Leave those out: dependencies are taken as they are.",
    )


class Converter:
    """It has either a head table, or relation rules."""

    def __init__(self, reading: Reading) -> None:
        path, choice = rules_path(reading.relations), reading.relations.lower()
        table = (reading.head_rules or USUAL_TABLE).lower()
        if path and (table != USUAL_TABLE or reading.marked_heads):
            raise own_heads_error(reading.relations)
        self.heads: HeadRules = load_head_rules(reading.head_rules, reading.marked_heads)
        self.rules = RelationRules(read_rules(read_lines(path), path)) if path else None
        self.has_relations = choice != NO_RELATIONS
        self._finds_heads = reading.finds_heads or reading.names_heads
        if path:
            self.name = UD if choice == UD else _signed(path) + OF_RULES
        else:
            self.name = (
                table if table in BUNDLED_TABLES else _signed(table_path(reading.head_rules))
            )
            self.name += MARKED * reading.marked_heads + WITH_FUNCTIONS * self.has_relations

        self._tags: Counter[str] = Counter()

    def noted(self, sentence: Sentence) -> Sentence:
        """A converted sentence, marked with the convention of its heads. A PCW tree has its own."""
        has_own = not self.rules and sentence.required_tree().shows_heads()
        sentence.head_rules = TREEBANK if has_own else self.name
        if self.name == UD:
            self._tags.update(sentence.tags)
        return sentence

    def refuse_misfit(self) -> None:
        """Our own tables are for English. One that the user names is taken at their word."""
        self.heads.refuse_misfit()
        foreign = Counter({tag: n for tag, n in self._tags.items() if not is_penn_tag(tag)})
        if foreign.total() > _MOST_FOREIGN_TAGS * self._tags.total():
            raise MisfitError(
                "--relations ud is for English trees with Penn tags, but these have tags such as "
                + ", ".join(tag for tag, _ in foreign.most_common(5)),
                "Give --relations a file of rules for this treebank, or take --relations functions "
                "with --head-rules or --marked-heads.",
            )

    def sentence(self, tree: Tree) -> Sentence:
        pieces = tree.pieces()
        if self.rules:
            forms, tags, heads, relations, upos, feats = self.rules.convert(pieces)
            return Sentence(
                forms, tags, heads, tree, relations=relations, ruled_upos=upos, ruled_feats=feats
            )
        forms, tags = [], []
        for tag, form, _ in pieces:
            if form and tag != EMPTY_ELEMENT:
                forms.append(form)
                tags.append(tag)
        sentence = Sentence(forms, tags, None, tree)
        if self.heads.marked:  # Where tags have function tags too, those would give the heads away.
            sentence.tags = list(map(category, sentence.tags))
        if self._finds_heads:
            sentence.heads = heads = self.heads.heads_of(pieces)
            sentence.relations = function_relations(pieces, heads) if self.has_relations else None
        return sentence


def converted(sentences: Iterable[Sentence], reading: Reading) -> Iterator[Sentence]:
    """The sentences, of which those with trees get their heads anew."""
    converter = Converter(reading)
    for sentence in sentences:
        if sentence.tree is None or sentence.failed:
            yield sentence
            continue
        fresh = converter.sentence(sentence.tree)
        fresh.path, fresh.line, fresh.comments = sentence.path, sentence.line, sentence.comments
        yield converter.noted(fresh)
    converter.refuse_misfit()


def reading_by(convention: str, reading: Reading, near: Path = Path()) -> Reading:
    """The reading that gives trees the heads of a convention, unless the user has chosen one.

    A table of the user's own is looked for in the working folder and in the folder `near`.
    """
    if reading.names_heads or not is_table(convention):
        return reading
    table = convention.partition("+")[0]
    if "@" in table:
        table = str(_own_table(table, OF_RULES in convention, near))
    if table == UD or OF_RULES in convention:
        return replace(reading, relations=table)
    relations = FUNCTIONS if WITH_FUNCTIONS in convention else NO_RELATIONS
    return replace(
        reading, head_rules=table, marked_heads=MARKED in convention, relations=relations
    )


def _own_table(signed: str, has_relations: bool, near: Path) -> Path:
    name = signed.partition("@")[0]
    for file in (Path(Path(name).name), near / Path(name).name):
        if file.is_file() and _signed(file) == signed:
            return file
    flag = "--relations" if has_relations else "--head-rules"
    cause = f"the heads were made by the table {quoted(name)}, which is not here or has changed"
    raise RegindError(cause, f"Give {flag} that file, so that the trees get the same heads.")


def function_relations(pieces: Iterable[Piece], heads: Sequence[int]) -> list[str]:
    """By the largest phrase that each word heads: its function tags, or else its category."""
    relations, count = ["dep"] * len(heads), 0
    # For each open phrase its label and first word, and the words in them that head a child.
    still_open, tops = list[tuple[str, int, int]](), list[int]()
    for label, form, closing in pieces:
        if not form:
            still_open.append((label, count + 1, len(tops)))
        elif label != EMPTY_ELEMENT:
            tops.append(count := count + 1)
        while closing and still_open:
            closing -= 1
            phrase, first_word, first_top = still_open.pop()
            for word in tops[first_top:]:
                if not first_word <= heads[word - 1] <= count:
                    relations[word - 1], tops[first_top:] = _function_of(phrase), [word]
    return [relation if head else "root" for relation, head in zip(relations, heads, strict=True)]


@lru_cache(maxsize=1 << 14)
def _function_of(label: str) -> str:
    return ("-".join(function_tags(label)) or category(label) or "dep").lower()


def _signed(path: Path) -> str:
    """A user's table goes by its content too, since its file may be edited."""
    return f"{re.sub(r'[^A-Za-z0-9._-]', '_', path.name)}@{digest(path)[:8]}"
