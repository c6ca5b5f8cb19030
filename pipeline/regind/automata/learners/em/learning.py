"""The learner `em`: a mixture of automata with hidden states, and of MDI's."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import call
from typing import TypeVar

import numpy as np

from regind.automata.automaton import Automaton
from regind.automata.learners.em.dense import DenseModel, Shape
from regind.automata.learners.em.mixture import chosen_weights, mixed
from regind.automata.learners.em.pruning import pruned
from regind.automata.learners.em.search import (
    Candidate,
    check_room,
    finished,
    of_size,
    search_again,
    search_from_scratch,
)
from regind.automata.learners.em.strings import Strings, bounded_strings
from regind.automata.learners.merging.learning import learn_by_merging
from regind.automata.sample import Sample, tuning_parts
from regind.automata.scoring import log_probabilities
from regind.numeric.symbols import alphabet_of, numbering
from regind.support.parallel import parallel_map
from regind.support.stored import Json

Result = TypeVar("Result")

_ROUNDS = 2  # Of splitting and merging the best model again.
_SYMBOLS_FOR_ALL_ROUNDS = 20_000  # In distinct strings. A smaller sample gets one.


def learn_by_em(sample: Sample, dev: Sample | None, states: int | None, seed: int) -> Automaton:
    alphabet = alphabet_of(sample)
    check_room(len(alphabet), states)
    if not alphabet:
        automaton, settings = Automaton.from_arcs([], stops={0: 1.0}), {}
    elif states:
        strings = bounded_strings(sample, numbering(alphabet))
        model = of_size(Shape(len(alphabet), states), strings, np.random.default_rng(seed))
        automaton, settings = pruned(model, alphabet), {"states": states}
    else:
        automaton, settings = _mixture(sample, dev, alphabet, seed)
    return replace(automaton, settings={"learner": "em", **settings, "seed": seed})


def _mixture(
    sample: Sample, dev: Sample | None, alphabet: Sequence[str], seed: int
) -> tuple[Automaton, Json]:
    """Sizes and weights are chosen on held-out strings. Then the parts learn from all `sample`."""
    numbers, random = numbering(alphabet), np.random.default_rng(seed)
    # No part accepts a string with a new symbol, so such strings cannot tell the parts apart.
    dev = Counter({s: count for s, count in (dev or {}).items() if numbers.keys() >= set(s)})
    train, held_out = (sample, dev) if dev else tuning_parts(sample, seed)
    strings, held_out_strings = (bounded_strings(each, numbers) for each in (train, held_out))
    candidates = _candidates(len(alphabet), strings, held_out_strings, random)
    mdi = learn_by_merging("mdi", train, held_out, merge="best")
    bits = np.array([*(each.bits for each in candidates), log_probabilities(mdi, sorted(held_out))])
    best = int(np.argmax([each.log2_likelihood for each in candidates]))
    weights = chosen_weights(bits, held_out_strings.weights, best)

    whole = bounded_strings(sample, numbers)
    tasks: list[Callable[[], Automaton]] = [
        partial(_finished_part, candidates[part].model, whole, alphabet, part == best, own_random)
        if part < len(candidates)
        else partial(learn_by_merging, "mdi", sample, dev or None, merge="best", seed=seed)
        for part, own_random in zip(weights, random.spawn(len(weights)), strict=True)
    ]
    parts = _run(tasks, "sampling")
    kinds = [*("hmm" if each.model.shape.is_hmm else "pfa" for each in candidates), "mdi"]
    described = [
        {"kind": kinds[part], "states": automaton.state_count, "weight": round(weight, 4)}
        for (part, weight), automaton in zip(weights.items(), parts, strict=True)
    ]
    return mixed(parts, list(weights.values())), {"parts": described}


def _candidates(
    alphabet_size: int, strings: Strings, held_out: Strings, random: np.random.Generator
) -> list[Candidate]:
    """A search's result, and what comes of splitting the best again, freely and as an HMM."""
    found = [search_from_scratch(alphabet_size, strings, held_out, *random.spawn(1))]
    for _ in range(_ROUNDS if len(strings.symbols) >= _SYMBOLS_FOR_ALL_ROUNDS else 1):
        best = max(found, key=lambda each: each.log2_likelihood).model
        again = [
            partial(search_again, best, is_hmm, strings, held_out, *random.spawn(1))
            for is_hmm in (False, True)
        ]
        found += _run(again, "searching")
    return found


def _finished_part(
    model: DenseModel,
    strings: Strings,
    alphabet: Sequence[str],
    complete: bool,
    random: np.random.Generator,
) -> Automaton:
    return pruned(finished(model, strings, random), alphabet, complete)


def _run(tasks: Sequence[Callable[[], Result]], label: str) -> list[Result]:
    return parallel_map(call, tasks, label)
