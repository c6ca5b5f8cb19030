"""Choosing MDI's alpha by the size of its automaton, to compare with a published one."""

from regind.automata.automaton import Automaton
from regind.automata.learners.merging.alpha_search import step_budget
from regind.automata.learners.merging.prefix_tree import build_prefix_tree
from regind.automata.learners.merging.states import Merging, OverBudgetError, merge_states
from regind.automata.learners.names import MergeChoice
from regind.automata.sample import Sample

_FIRST_ALPHA = 0.5
_STEP = 2 ** (-1 / 8)
_LEAST_BITS = 1  # Below this for a state, rare states no longer merge.


def learn_at_size(sample: Sample, states: int, merge: MergeChoice = "first") -> Automaton:
    """The MDI automaton that is nearest to so many states; of equals, that of the largest alpha.

    The states do not grow steadily as alpha falls, so the walk goes on to twice their number.
    """
    tree, alpha = build_prefix_tree(sample), _FIRST_ALPHA
    found = [merge_states(tree, Merging("mdi", alpha, merge))]
    while found[-1].state_count != states and found[-1].state_count < 2 * states:
        alpha = float(f"{alpha * _STEP:.3g}")
        if alpha * tree.string_count < _LEAST_BITS:
            break
        try:
            found.append(merge_states(tree, Merging("mdi", alpha, merge), budget=step_budget(tree)))
        except OverBudgetError:
            break
    return min(found, key=lambda automaton: abs(automaton.state_count - states))
