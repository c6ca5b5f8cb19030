"""From dependencies to phrases: each word with all that depends on it."""

from collections.abc import Callable, Sequence

from regind.treebank.sentence import Sentence
from regind.treebank.tree import Tree


def projectivised(heads: Sequence[int]) -> list[int]:
    """Lift arcs to the head's own head, the shortest first, until none crosses another."""
    lifted = list(heads)
    while word := _shortest_crossing_arc(lifted):
        lifted[word - 1] = lifted[lifted[word - 1] - 1]
    return lifted


def is_projective(heads: Sequence[int]) -> bool:
    return not _shortest_crossing_arc(list(heads))


def phrase_tree(sentence: Sentence, label: Callable[[str], str], root_label: str) -> Tree:
    """A flat phrase for each word, labelled after its tag. Crossing arcs are lifted first."""
    heads = projectivised(sentence.required_heads())
    phrases = [Tree(root_label, []), *(Tree(label(tag), []) for tag in sentence.tags)]
    for word, head in enumerate(heads, 1):
        phrases[word].children.append(Tree(sentence.tags[word - 1], [], sentence.forms[word - 1]))
        phrases[head].children.append(phrases[word])
    top = phrases[0]
    return Tree(root_label, top.children[0].children) if len(top.children) == 1 else top


def _shortest_crossing_arc(heads: list[int]) -> int:
    """The dependent of the shortest arc that spans a word not below its head, or 0."""
    dependents: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads, 1):
        dependents[head].append(word)
    # In depth-first order, a word's descendants are the `size` words from itself on.
    order, pending = [], [0]
    while pending:
        order.append(pending.pop())
        pending += dependents[order[-1]]
    place, size = [0] * len(order), [1] * len(order)
    for position in range(len(order) - 1, 0, -1):
        word = order[position]
        place[word] = position
        size[heads[word - 1]] += size[word]
    for _, word, head in sorted((abs(h - w), w, h) for w, h in enumerate(heads, 1) if h):
        between = place[min(word, head) : max(word, head) + 1]
        if min(between) < place[head] or max(between) >= place[head] + size[head]:
            return word
    return 0
