"""Making each state's weights sum to 1, where OpenFst's tools have rounded or moved them.

All strings together, or else each state, must sum to 1 within twice OpenFst's delta of 1/1024. k2's
scores may have either sign.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from regind.automata.formats.epsilons import EPSILON, LabelledArc
from regind.support.errors import RegindError

NO_BACK_OFF = "Give each state an arc of its own for every symbol, with no back-off arcs."

_TOLERANCE = 2 / 1024  # Twice OpenFst's delta. Each rounding to it moves a sum by half a delta.
_SINGLE_PRECISION = 1e-5
_MOST_ROUNDS, _MOST_STEPS = 20_000, 500_000_000


def normalised(
    arcs: list[LabelledArc], stops: dict[int, float], start: int
) -> tuple[list[LabelledArc], dict[int, float]]:
    """Sums that are truly off are left as they are, for the automaton's own check."""
    totals = defaultdict(float, stops)
    for arc in arcs:
        totals[arc.source] += arc.probability
    worst = max(abs(total - 1) for total in totals.values())
    if worst <= _SINGLE_PRECISION:
        return arcs, stops
    _refuse_back_off(arcs, stops, totals)
    # Weight pushing keeps each string's share of the whole. Mere rounding is undone state by state.
    onward = _onward_weights(
        arcs, stops, start, _TOLERANCE if worst > _TOLERANCE else _SINGLE_PRECISION
    )
    sums = {
        state: total for state, total in totals.items() if abs(total - 1) <= _TOLERANCE
    } | onward
    return [
        LabelledArc(source, label, target, weight * onward.get(target, 1) / sums.get(source, 1))
        for source, label, target, weight in arcs
    ], {state: stop / sums.get(state, 1) for state, stop in stops.items()}


def _onward_weights(
    arcs: Sequence[LabelledArc], stops: Mapping[int, float], start: int, tolerance: float
) -> dict[int, float]:
    """The sum over all paths from each state, if the start's is 1. Else nothing."""
    ends = [start, *stops, *(arc.source for arc in arcs), *(arc.target for arc in arcs)]
    states, numbers = np.unique(ends, return_inverse=True)
    sources, targets = numbers[1 + len(stops) :].reshape(2, len(arcs))
    weights = np.array([arc.probability for arc in arcs])
    onward = stopping = np.array([stops.get(state, 0.0) for state in states.tolist()])
    for _ in range(min(_MOST_ROUNDS, _MOST_STEPS // len(ends))):
        with np.errstate(over="ignore"):
            earlier = onward
            onward = stopping + np.bincount(sources, weights * earlier[targets], len(states))
        if onward[numbers[0]] > 1 + tolerance or not np.isfinite(onward).all():
            break
        if (onward - earlier <= 1e-10 * onward).all():
            is_whole = onward[numbers[0]] >= 1 - tolerance and onward.all()
            return dict(zip(states.tolist(), onward.tolist(), strict=True)) if is_whole else {}
    return {}


def _refuse_back_off(
    arcs: Sequence[LabelledArc], stops: Mapping[int, float], totals: Mapping[int, float]
) -> None:
    """OpenGrm writes back-off arcs as epsilons, though they serve only symbols that a state lacks.

    So the state's sum is over 1 by the weight that backing off gives to its own symbols.
    """
    back_offs = {arc.source: arc for arc in arcs if arc.label == EPSILON}
    own: dict[int, dict[str, float]] = defaultdict(dict)
    for source, label, _, probability in arcs if back_offs else ():
        if label != EPSILON:
            own[source][label] = probability
    for state, stop in stops.items():
        own[state][EPSILON] = stop
    excess = {state: totals[state] - 1 for state in back_offs}
    unexplained = sum(
        abs(excess[state] - weight * sum(own[target].get(label, 0) for label in own[state]))
        for state, _, target, weight in back_offs.values()
    )
    if (
        max(excess.values(), default=0) > _SINGLE_PRECISION
        and unexplained < sum(excess.values()) / 2
    ):
        state = max(excess, key=excess.__getitem__)
        cause = f"state {state} sums to {totals[state]:.6g}, as its epsilon arc is a back-off arc"
        raise RegindError(cause, NO_BACK_OFF)
