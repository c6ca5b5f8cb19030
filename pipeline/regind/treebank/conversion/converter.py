"""From a tree to a sentence with dependencies, by the tables that the user chose."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from regind.resources import DATA
from regind.support.errors import RegindError, quoted
from regind.support.files import digest
from regind.support.text import read_lines
from regind.treebank.conversion.heads import BUNDLED_TABLES, HeadRules, load_head_rules, table_path
from regind.treebank.conversion.relation_rules import Labelled, Piece, RelationRules, pieces_of
from regind.treebank.conversion.rule_file import read_rules
from regind.treebank.options import Reading
from regind.treebank.sentence import Sentence
from regind.treebank.tree import EMPTY_ELEMENT, Tree, category, function_tags

NO_RELATIONS, FUNCTIONS, UD = "none", "functions", "ud"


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


class Converter:
    """It has either a head table, or relation rules."""

    def __init__(self, reading: Reading) -> None:
        path, choice = rules_path(reading.relations), reading.relations.lower()
        if path and (reading.head_rules.lower() != "collins" or reading.marked_heads):
            raise own_heads_error(reading.relations)
        self.heads: HeadRules = load_head_rules(reading.head_rules, reading.marked_heads)
        self.rules = RelationRules(read_rules(read_lines(path), path)) if path else None
        self.has_relations = choice != NO_RELATIONS
        if path:
            self.name = UD if choice == UD else _signed(path)
        else:
            table = reading.head_rules.lower()
            self.name = (
                table if table in BUNDLED_TABLES else _signed(table_path(reading.head_rules))
            )
            self.name += "+marked" * reading.marked_heads + f"+{FUNCTIONS}" * self.has_relations

    def sentence(self, tree: Tree, bottom_up: Iterable[Tree] | None = None) -> Sentence:
        """`bottom_up` is the tree's nodes, if they are at hand."""
        if self.rules:
            return labelled_sentence(self.rules.convert(pieces_of(tree)), tree)
        forms, tags, heads = self.heads.convert(
            tree.bottom_up() if bottom_up is None else bottom_up
        )
        relations = function_relations(pieces_of(tree), heads) if self.has_relations else None
        return Sentence(forms, tags, heads, tree, relations=relations)


def labelled_sentence(converted: Labelled, tree: Tree) -> Sentence:
    forms, tags, heads, relations, upos = converted
    return Sentence(forms, tags, heads, tree, relations=relations, ruled_upos=upos)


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
