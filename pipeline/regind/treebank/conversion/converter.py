"""From a tree to a sentence with dependencies, by the tables that the user chose."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from regind.resources import DATA
from regind.support.errors import RegindError, quoted
from regind.support.files import digest
from regind.support.text import read_lines
from regind.treebank.conversion.heads import BUNDLED_TABLES, HeadRules, load_head_rules, table_path
from regind.treebank.conversion.relation_rules import Labelled, RelationRules, pieces_of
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
        nodes = list(tree.bottom_up() if bottom_up is None else bottom_up)
        forms, tags, heads = self.heads.convert(nodes)
        relations = _functions(nodes, heads) if self.has_relations and forms else None
        return Sentence(forms, tags, heads, tree, relations=relations)


def labelled_sentence(converted: Labelled, tree: Tree) -> Sentence:
    forms, tags, heads, relations, upos = converted
    return Sentence(forms, tags, heads, tree, relations=relations, ruled_upos=upos)


def _functions(bottom_up: Iterable[Tree], heads: Sequence[int]) -> list[str]:
    """By the largest phrase that each word heads: its function tags, or else its category."""
    relations, finished = ["dep"] * len(heads), list[int]()  # Head words, with 0 for none.
    count = 0
    for node in bottom_up:
        if node.word is not None:
            count += node.label != EMPTY_ELEMENT
            finished.append(count if node.label != EMPTY_ELEMENT else 0)
            continue
        first = len(finished) - len(node.children)
        words = set(finished[first:]) - {0}
        head = next((word for word in words if heads[word - 1] not in words), 0)
        finished[first:] = [head]
        if head:
            relations[head - 1] = (
                "-".join(function_tags(node.label)) or category(node.label)
            ).lower()
    return [relation if head else "root" for relation, head in zip(relations, heads, strict=True)]


def _signed(path: Path) -> str:
    """A user's table goes by its content too, since its file may be edited."""
    return f"{re.sub(r'[^A-Za-z0-9._-]', '_', path.name)}@{digest(path)[:8]}"
