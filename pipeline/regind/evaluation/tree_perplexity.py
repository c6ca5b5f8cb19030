"""One perplexity for grammars with and without words.

Every grammar is taken to generate the tree, the tags and the words; one that ignores words draws
them by P(word | tag). That factor is then divided out of all of them, so the figure counts the
choices of tree and tags for each word, less whatever a grammar knows better about words.
"""

from collections.abc import Sequence

import numpy as np

from regind.grammar.annotated import AnnotatedGrammar, head_tags, plain_tag
from regind.grammar.bodies import bodies_of
from regind.grammar.latent.model import LatentGrammar
from regind.grammar.latent.trees import EStep, encode_trees
from regind.grammar.refining import RefinedGrammar
from regind.numeric.arrays import Floats
from regind.numeric.symbols import numbering
from regind.parsing.score_tables import UNITS_PER_BIT, ScoreTables, build_score_tables
from regind.treebank.projection import projectivised
from regind.treebank.sentence import Sentence


def tree_perplexity(grammar: RefinedGrammar, sentences: Sequence[Sentence]) -> float | None:
    """Over the sentences whose tags the grammar knows, if there are any."""
    if isinstance(grammar, LatentGrammar):
        known = frozenset(grammar.lexicon.tag_numbers)
    else:
        known = frozenset(map(plain_tag, grammar.labels))
    scored = [sentence for sentence in sentences if known.issuperset(sentence.tags)]
    if not scored:
        return None
    return float(2 ** -(log2_probabilities(grammar, scored).sum() / sum(map(len, scored))))


def log2_probabilities(grammar: RefinedGrammar, sentences: Sequence[Sentence]) -> Floats:
    """Crossing arcs are lifted for every grammar, as a latent one is trained."""
    lifted = [each.parsed(projectivised(each.required_heads())) for each in sentences]
    if isinstance(grammar, LatentGrammar):
        return _under_mixture(grammar, lifted)
    tables, numbers = (
        build_score_tables(grammar.grammar, smooth=True),
        numbering(grammar.grammar.tags),
    )
    return np.array([_under_automata(grammar, tables, numbers, each) for each in lifted])


def _under_mixture(grammar: LatentGrammar, sentences: Sequence[Sentence]) -> Floats:
    """Each sentence comes from one member, chosen at random."""
    trees, bits = encode_trees(sentences, grammar.lexicon), []
    tags = grammar.lexicon.entry_tags[trees.entries]
    for ensemble in grammar.averaged:
        shares = grammar.lexicon.tag_shares(ensemble.layout.category)[tags]
        of_tags = np.add.reduceat(np.log2(shares), trees.offsets[:-1])
        expectation = EStep(trees, ensemble.layout)
        for member in map(ensemble.member, range(len(ensemble))):
            bits.append(expectation.log2_probabilities(member) + of_tags)
    return np.asarray(np.logaddexp2.reduce(bits) - np.log2(len(bits)))


def _under_automata(
    grammar: AnnotatedGrammar, tables: ScoreTables, numbers: dict[str, int], sentence: Sentence
) -> float:
    symbols = grammar.symbols(sentence)
    roots = [symbols[word - 1] for word in sentence.dependents()[0]]
    score = sum(int(tables.root[numbers[symbol]]) for symbol in roots)
    labels = map(grammar.label, symbols, head_tags(sentence))
    for label, *bodies in zip(labels, *bodies_of(sentence, symbols), strict=True):
        for side, (_, *body) in enumerate(bodies):
            score += _body_score(tables, side, numbers[label], [numbers[each] for each in body])
    return score / UNITS_PER_BIT - sum(map(grammar.log2_share, symbols))


def _body_score(tables: ScoreTables, side: int, head: int, dependents: Sequence[int]) -> int:
    automaton, state, score = tables.automaton[side, head], tables.entry[side, head], 0
    for tag in dependents:
        column = tables.column[automaton, tag]
        cell = tables.first_cell[automaton] + column * tables.state_count[automaton] + state
        score += int(tables.weight[cell] + tables.share[automaton, tag])
        state = tables.target[cell]
    return score + int(tables.stop[tables.first_state[automaton] + state])
