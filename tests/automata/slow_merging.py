"""State merging straight from its definition: copy the automaton, merge, and recompute."""

import math
from collections import Counter
from copy import deepcopy

STOP = None


def prefix_tree(sample):
    """Counts and successors by state, where a state is its (length, prefix)."""
    counts, successors = {}, {}
    for string, count in sample.items():
        for length, event in enumerate([*string, STOP]):
            state = (length, string[:length])
            counts.setdefault(state, Counter())[event] += count
            successors.setdefault(state, {})
            if event is not STOP:
                successors[state][event] = (length + 1, string[: length + 1])
    return counts, successors


def divergence(sample, counts, successors):
    """The Kullback-Leibler divergence of the automaton from the sample, string by string."""
    total = 0.0
    for string, count in sample.items():
        state, bits = (0, ()), 0.0
        for event in [*string, STOP]:
            bits += math.log2(counts[state][event] / counts[state].total())
            state = successors[state].get(event)
        total += count / sample.total() * (math.log2(count / sample.total()) - bits)
    return total


def merged(automaton, red, blue):
    counts, successors = deepcopy(automaton)
    for arcs in successors.values():
        arcs.update({symbol: red for symbol, target in arcs.items() if target == blue})
    pairs = [(red, blue)]
    for into, state in pairs:
        counts[into] += counts.pop(state)
        for symbol, target in successors.pop(state).items():
            if symbol in successors[into]:
                pairs.append((successors[into][symbol], target))
            else:
                successors[into][symbol] = target
    return counts, successors


def compatible(automaton, first, second, alpha):
    counts, successors = automaton
    one, two = counts[first], counts[second]
    bound = math.sqrt(math.log(2 / alpha) / 2) * (one.total() ** -0.5 + two.total() ** -0.5)
    return all(
        abs(one[event] / one.total() - two[event] / two.total()) <= bound for event in one + two
    ) and all(
        compatible(automaton, successors[first][symbol], target, alpha)
        for symbol, target in successors[second].items()
        if symbol in successors[first]
    )


def learn(sample, learner, alpha, merge):
    automaton, red = prefix_tree(sample), [(0, ())]
    while blues := {to for state in red for to in automaton[1][state].values()} - set(red):
        blue, passing = min(blues), []
        for state in red:
            trial = merged(automaton, state, blue)
            growth = divergence(sample, *trial) - divergence(sample, *automaton)
            cost = growth / (len(automaton[0]) - len(trial[0]))
            if cost < alpha if learner == "mdi" else compatible(automaton, state, blue, alpha):
                passing.append((round(cost, 11), trial))
        if passing:
            automaton = (passing[0] if merge == "first" else min(passing, key=lambda p: p[0]))[1]
        else:
            red.append(blue)
    return automaton


def outline(start, counts, successors):
    """The automaton with its states numbered as a walk meets them, for comparison."""
    order = [start]
    for state in order:
        for _, target in sorted(successors[state].items()):
            if target not in order:
                order.append(target)
    return [
        (+counts[state], {symbol: order.index(to) for symbol, to in successors[state].items()})
        for state in order
    ]


def outline_of(automaton):
    counts = [Counter({STOP: stop}) for stop in automaton.stop_weights.tolist()]
    successors = [{} for _ in counts]
    for arc, uses in zip(automaton.arcs(), automaton.arc_weights.tolist(), strict=True):
        counts[arc.source][arc.symbol] = uses
        successors[arc.source][arc.symbol] = arc.target
    return outline(0, counts, successors)
