"""MDI and ALERGIA as learners: at a given alpha, or at the best one."""

from typing import Literal

from regind.automata.automaton import Automaton
from regind.automata.learners.merging.prefix_tree import build_prefix_tree
from regind.automata.learners.merging.states import Merging, merge_states
from regind.automata.learners.merging.tuning import tune
from regind.automata.learners.names import Criterion, MergeChoice, MergingName
from regind.automata.sample import Sample
from regind.support.errors import RegindError

Alpha = float | Literal["auto"]


def learn_by_merging(
    test: MergingName,
    sample: Sample,
    dev: Sample | None = None,
    *,
    alpha: Alpha = "auto",
    merge: MergeChoice = "first",
    criterion: Criterion = "likelihood",
    seed: int = 0,
) -> Automaton:
    check_alpha(test, alpha)
    if alpha == "auto":
        return tune(sample, dev, Merging(test, 1.0, merge), criterion, seed)
    return merge_states(build_prefix_tree(sample), Merging(test, alpha, merge))


def check_alpha(learner: str, alpha: Alpha) -> None:
    if learner == "alergia" and alpha != "auto" and not 0 < alpha <= 1:
        raise RegindError(
            f"alpha is {alpha:g}, but ALERGIA's is a significance level",
            "Give --alpha a number above 0 and at most 1, such as 0.05, or auto.",
        )
