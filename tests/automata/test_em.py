import itertools
import json
import math
from collections import Counter
from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import regind as package
from regind.automata.learners.em import gibbs
from regind.automata.learners.em.dense import DenseModel, Priors, Shape, first_priors
from regind.automata.learners.em.forward_backward import (
    draw_paths,
    expected_counts,
    forward_and_backward,
    log2_probabilities,
)
from regind.automata.learners.em.mixture import chosen_weights, mixed, mixture_weights
from regind.automata.learners.em.priors import fitted_priors
from regind.automata.learners.em.pruning import pruned
from regind.automata.learners.em.resizing import merging_losses, random_counts
from regind.automata.learners.em.strings import bounded_strings, picked, shuffled_copies
from tests.clusters import local_cluster

NUMBERS = {"a": 0, "b": 1}
SAMPLE = Counter({(): 2, ("a",): 3, ("a", "b"): 1, ("b", "b", "a"): 4})
# Each state's stop, its emissions of a, b and c, and its moves.
HMM = {
    "x": (0.1, (0.7, 0.3, 0.0), {"x": 0.6, "y": 0.4}),
    "y": (0.05, (0.2, 0.2, 0.6), {"y": 0.7, "z": 0.3}),
    "z": (0.3, (0.1, 0.8, 0.1), {"x": 0.5, "z": 0.5}),
}
TRUTH = package.Automaton.from_arcs(
    [
        (source, symbol, target, (1 - stop) * emission * move)
        for source, (stop, emissions, moves) in HMM.items()
        for symbol, emission in zip("abc", emissions, strict=True)
        for target, move in moves.items()
    ],
    {state: row[0] for state, row in HMM.items()},
    {"x": 0.8, "y": 0.2},
)


def random_model(states, seed, is_hmm=False, sample=SAMPLE):
    strings, shape = bounded_strings(sample, NUMBERS), Shape(2, states, is_hmm)
    counts = shape.padded(random_counts(shape, strings, np.random.default_rng(seed)))
    return DenseModel.from_arc_counts(shape, counts, first_priors(shape, strings)), strings


def paths_of(arcs, states, symbols):
    """Every path from state 0 to state 0, with its probability."""
    for inner in itertools.product(range(states), repeat=len(symbols) - 1):
        path = (0, *inner, 0)
        yield path, math.prod(map(float, arcs[symbols, path[:-1], path[1:]]))


def divergence(learned):
    """Bits for each string that the true model would save."""
    strings = TRUTH.sample(600, seed=9)
    return np.mean([TRUTH.log2_probability(s) - learned.log2_probability(s) for s in strings])


@given(st.sampled_from([1, 2, 3, 9]), st.integers(0, 1000), st.booleans())
def test_the_passes_agree_with_enumeration(states, seed, is_hmm):
    sample = SAMPLE if states < 9 else Counter({("a", "b"): 2})
    model, strings = random_model(states, seed, is_hmm, sample)
    arcs, bits = model.arcs(), []
    counts, posteriors = np.zeros(arcs.shape), np.zeros((len(strings.symbols), arcs.shape[1]))
    for first, end, weight in zip(
        strings.offsets, strings.offsets[1:], strings.weights, strict=False
    ):
        symbols = strings.symbols[first:end]
        paths = dict(paths_of(arcs, states, symbols))
        total = sum(paths.values())
        bits.append(math.log2(total))
        for path, probability in paths.items():
            np.add.at(counts, (symbols, path[:-1], path[1:]), weight * probability / total)
            posteriors[np.arange(first + 1, end), path[1:-1]] += probability / total
    assert log2_probabilities(arcs, strings) == pytest.approx(bits, abs=1e-4)
    np.testing.assert_allclose(expected_counts(arcs, strings), counts, atol=1e-4)
    np.testing.assert_allclose(
        np.multiply(*forward_and_backward(arcs, strings)), posteriors, atol=1e-5
    )
    assert arcs[:-1].sum(axis=(0, 2))[:states] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("states", [32, 40, 72])
def test_wide_vectors_agree_with_matrix_products(states):
    model, strings = random_model(states, 0, sample=Counter({("b", "a", "a", "b"): 1}))
    arcs = model.arcs()
    matrices, start = arcs[strings.symbols].astype(float), np.eye(states)[0]
    forward = list(itertools.accumulate(matrices, np.matmul, initial=start))
    backward = list(itertools.accumulate(matrices[::-1], lambda v, m: m @ v, initial=start))[::-1]
    counts = np.zeros(arcs.shape)
    for at, symbol in enumerate(strings.symbols):
        counts[symbol] += np.outer(forward[at], backward[at + 1]) * matrices[at] / forward[-1][0]
    np.testing.assert_allclose(expected_counts(arcs, strings), counts, atol=1e-6)
    assert 0 < abs(expected_counts(arcs, strings, 1e-3) - counts).sum() < 0.1 * counts.sum()


def test_paths_are_drawn_from_their_posterior():
    model, strings = random_model(9, 1, sample=Counter({("a",): 1}))
    many = picked(strings, np.zeros(20_000, np.int64))
    drawn = draw_paths(model.arcs(), many, np.random.default_rng(0))[:-1].reshape(-1, 3)
    seen = Counter(map(tuple, drawn.tolist()))
    paths = dict(paths_of(model.arcs(), 9, strings.symbols))
    for path, probability in paths.items():
        assert seen[path[:-1]] / 20_000 == pytest.approx(
            probability / sum(paths.values()), abs=0.01
        )


@numba.njit
def draws_at(chain, strings, priors, position, uniforms):
    place, old = gibbs._place(chain, strings, position), np.uint64(chain.states[position])
    return [gibbs._draw_state(chain, priors, place, old, np.float32(1), u) for u in uniforms]


@pytest.mark.parametrize("is_hmm", [False, True])
def test_the_sampler_draws_from_the_counts_of_the_other_positions(is_hmm):
    model, strings = random_model(11, 2, is_hmm, SAMPLE + Counter({("a", "b", "b", "a"): 30}))
    random, (shape, *_, priors) = np.random.default_rng(0), model
    strings = shuffled_copies(strings, random)
    states = draw_paths(model.arcs(), strings, random)
    chain = gibbs._chain(gibbs._counted(shape, strings, states, priors), states)
    before = states.copy()
    gibbs._sweep(chain, strings, priors, 3, 0)
    counted = gibbs._counted(shape, strings, states, priors)
    assert (states != before).any()
    for kept, fresh in zip(chain[:-1], gibbs._chain(counted, states), strict=False):
        np.testing.assert_allclose(kept, fresh, rtol=1e-3)

    uniforms = np.linspace(0, 1, 2000, endpoint=False, dtype=np.float32)
    inner = [at for at in range(1, 40) if at not in strings.offsets]
    for at in (at for at in inner if states[at] != states[at - 1]):  # Else the moves share counts.
        (previous, symbol), (source, old, target) = (
            strings.symbols[at - 1 : at + 1],
            states[at - 1 : at + 2],
        )
        emissions, moves = counted.emissions.copy(), counted.moves.copy()
        emissions[symbol, old] -= 1
        moves[shape.kinds[symbol], old, target] -= 1
        leaving = DenseModel(shape, emissions, moves, priors).arcs()[symbol, :, target]
        moves[shape.kinds[previous], source, old] -= 1
        weights = (moves[shape.kinds[previous], source] + priors.move) * leaving
        drawn = np.array(draws_at(chain, strings, priors, at, uniforms), np.int64)
        shares = np.bincount(drawn, minlength=shape.width) / len(drawn)
        np.testing.assert_allclose(shares, weights / weights.sum(), atol=0.002)


@pytest.mark.parametrize("prior", [0.02, 0.5])
def test_the_prior_behind_some_counts_is_recovered(prior):
    random, shape = np.random.default_rng(0), Shape(10, 16)
    moves = random.multinomial(100, random.dirichlet([prior] * 16, (12, 16))).astype(np.float32)
    model = DenseModel(shape, moves.sum(axis=2), moves, Priors(np.full(11, 0.1), 0.1))
    for _ in range(20):
        model = model._replace(priors=fitted_priors(model))
    assert model.priors.move == pytest.approx(prior, rel=0.2)


def test_merging_two_copies_of_a_state_loses_nothing():
    model, strings = random_model(4, 3)
    model.moves[:-1, 3], model.emissions[:-1, 3] = model.moves[:-1, 1], model.emissions[:-1, 1]
    losses = merging_losses(model, strings)
    assert losses[1, 3] < 1e-4 < min(losses[0, 1], losses[2, 3], losses[0, 2])


def test_pruning_keeps_the_distribution_and_every_string():
    model, strings = random_model(8, 4, sample=Counter({s: 100 * n for s, n in SAMPLE.items()}))
    automaton = package.Automaton.like(pruned(model, "ab"))
    assert automaton.arc_count < 0.9 * 2 * 8 * 8
    bits = [automaton.log2_probability(string) for string in sorted(SAMPLE)]
    assert bits == pytest.approx(log2_probabilities(model.arcs(), strings), abs=0.05)


def test_a_mixtures_weights_are_recovered():
    parts = [package.Automaton.from_arcs([(0, "a", 0, p)], {0: 1 - p}) for p in (0.1, 0.9, 0.999)]
    mixture = package.Automaton.like(mixed(parts[:2], [0.3, 0.7]))
    assert 2 ** mixture.log2_probability([]) == pytest.approx(0.3 * 0.9 + 0.7 * 0.1)
    sample = Counter(mixture.sample(3000))
    bits = np.array([[part.log2_probability(string) for string in sample] for part in parts])
    counts = np.array(list(sample.values()))
    assert mixture_weights(bits, counts) == pytest.approx([0.3, 0.7, 0], abs=0.03)
    assert list(chosen_weights(bits, counts, needed=0)) == [0, 1]


def test_a_known_hmm_is_recovered():
    sample = Counter(TRUTH.sample(2500))
    bigram = divergence(package.learn(sample, context=1))
    single, mixture = package.learn(sample, states=3), package.learn(sample, learner="em")
    assert max(divergence(single), divergence(mixture)) < 0.02 < 0.06 < bigram
    # Models that are far apart in their stops fit about as well: seeds differ by up to 0.06.
    assert sorted(single.stops.values()) == pytest.approx([0.05, 0.1, 0.3], abs=0.06)


@pytest.mark.parametrize("states", [None, 1, 5])
@pytest.mark.parametrize(
    "sample",
    [{("a", "b"): 1}, {(): 3}, {(): 5, ("a",): 1}, {("a", "b") * 5000: 1}, {("a",): 2**50, (): 1}],
    ids=["one string", "empty", "mostly empty", "long", "huge counts"],
)
def test_odd_samples(sample, states):
    automaton = package.learn(sample, learner="em", states=states, jobs=1)
    for string in sample:
        assert -60 - 1.1 * len(string) < automaton.log2_probability(string) <= 0


def test_dev_strings_with_new_symbols_are_passed_over():
    automaton = package.learn(SAMPLE, learner="em", dev=["a b", "a z", "z"])
    assert set(automaton.alphabet) == {"a", "b"}


def test_what_would_not_fit_in_memory_is_refused():
    with pytest.raises(package.RegindError, match=r"memory.*--states 56 or fewer"):
        package.learn([[str(number)] for number in range(10_000)], states=1000)
    with pytest.raises(package.RegindError, match="Replace the rare symbols"):
        package.learn([[str(number) for number in range(140_000)]], learner="em")


def test_the_command_gives_the_same_bytes_however_the_work_is_shared(regind):
    Path("strings.txt").write_text("".join(f"{' '.join(s)}\n" for s in TRUTH.sample(300) if s))
    learn = "learn", "strings.txt", "--learner", "em"
    alone = regind(*learn, "--jobs", "1").stdout
    assert regind(*learn, "--jobs", "2").stdout == alone != regind(*learn, "--seed", "1").stdout
    with local_cluster(n_workers=1) as cluster:
        assert regind(*learn, "--scheduler", cluster.scheduler_address).stdout == alone
    assert sum(part["weight"] for part in json.loads(alone)["settings"]["parts"]) == pytest.approx(
        1, abs=1e-3
    )
    assert "--states" in regind(*learn, "--states", "2", "--dev", "strings.txt", fails=True).output
