"""The part of an automaton that a drawing shows."""

import heapq
import math
from typing import NamedTuple

from regind.automata.automaton import Arc, Automaton
from regind.support.errors import counted


class Excerpt(NamedTuple):
    """Its states are in the order of their likeliest paths from a start."""

    automaton: Automaton
    arcs: dict[int, list[Arc]]  # Those that leave each state, from the likeliest down.
    entries: dict[int, Arc | None]  # The last arc of each state's likeliest path, if it has any.

    @property
    def left_out(self) -> str:
        """A sentence on what is missing, or nothing if it is whole."""
        automaton, shown = self.automaton, [arc for arcs in self.arcs.values() for arc in arcs]
        if len(shown) == automaton.arc_count and len(self.arcs) == automaton.state_count:
            return ""
        visits = automaton.visits
        steps = float((visits[automaton.sources] * automaton.arc_probabilities).sum())
        kept = sum(visits[arc.source] * arc.probability for arc in shown)
        arcs = f"{automaton.arc_count - len(shown):,} of {counted(automaton.arc_count, 'arc')}"
        states = automaton.state_count - len(self.arcs)
        return (
            f"Left out: {arcs} and {states:,} of {counted(automaton.state_count, 'state')}. "
            f"Those arcs read {1 - kept / steps if steps else 0:z.1%} of all symbols."
        )


def excerpt_of(
    automaton: Automaton, min_probability: float = 0.0, most_states: float = math.inf
) -> Excerpt:
    """Without the arcs and starts below that probability, and the states that only they lead to."""
    leaving: dict[int, list[Arc]] = {state: [] for state in range(automaton.state_count)}
    for arc in sorted(automaton.arcs(), key=lambda arc: -arc.probability):
        if arc.probability >= min_probability:
            leaving[arc.source].append(arc)
    entries: dict[int, Arc | None] = {}
    # Dijkstra's search. A start has no arc, and comes before whatever else ties with it.
    agenda: list[tuple[float, int, tuple[Arc, ...]]]
    starts, least = automaton.starts, min(min_probability, max(automaton.starts.values()))
    agenda = sorted((-math.log(p), state, ()) for state, p in starts.items() if p >= least)
    while agenda and len(entries) < most_states:
        cost, state, by = heapq.heappop(agenda)
        if state not in entries:
            entries[state] = by[0] if by else None
            for arc in leaving[state]:
                step = -math.log(arc.probability) if arc.probability else math.inf
                heapq.heappush(agenda, (cost + step, arc.target, (arc,)))
    arcs = {state: [arc for arc in leaving[state] if arc.target in entries] for state in entries}
    return Excerpt(automaton, arcs, entries)
