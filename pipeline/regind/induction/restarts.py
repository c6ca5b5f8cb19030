"""One run of IO and HIO from a seeded start, and many such runs in parallel."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from regind.induction import inside_outside as em
from regind.induction.binary_grammar import BinaryGrammar, named_grammar
from regind.induction.bracketing import Tags
from regind.induction.substrings import SpanGraph, span_graph, tag_numbers
from regind.numeric.arrays import Floats
from regind.support.parallel import parallel_map

Result = TypeVar("Result")

# "hio" decomposes IO's rules over their parents once, and "hio_em" goes on with EM from there.
# "hio_start" has history from the first iteration.
Method = Literal["io", "hio", "hio_em", "hio_start"]

_LEAST_POSTERIOR = 1e-6  # CCM discourages a span, but never forbids it.
# Threads wait for each other between the many short kernels, but processes take time to start.
_NODES_WORTH_A_PROCESS = 2_000


class Schedule(NamedTuple):
    symbols: int
    plain: em.Stopping
    history: em.Stopping
    # A start from CCM follows its posteriors, and is then set free, but not for long: EM on
    # the likelihood alone drifts away from the brackets again.
    guided: em.Stopping
    freed: em.Stopping
    seed: int


class RestartData(NamedTuple):
    """What all restarts share."""

    tags: list[str]
    graph: SpanGraph
    guide: tuple[SpanGraph, Floats] | None  # A score for every span of every sentence.


class TrainedGrammar(NamedTuple):
    grammar: BinaryGrammar
    log_likelihood: float
    trace: list[float]  # The log-likelihood before each M-step.


def prepare(sentences: Sequence[Tags], posteriors: Floats | None = None) -> RestartData:
    """With CCM's `posteriors`, the first iterations weigh each tree by those of its spans."""
    numbers, guide = tag_numbers(sentences), None
    if posteriors is not None:
        scores = np.log(np.maximum(posteriors, _LEAST_POSTERIOR))
        guide = span_graph(sentences, numbers, shared=False), scores
    return RestartData(list(numbers), span_graph(sentences, numbers, shared=True), guide)


def run_restart(
    schedule: Schedule,
    methods: Collection[Method],
    training: RestartData,
    restart: int,
    label: str | None = None,
) -> dict[Method, TrainedGrammar]:
    """All methods start from one random grammar. The first three are stations on one way."""
    generator = np.random.default_rng([schedule.seed, restart])
    start = em.random_grammar(schedule.symbols, len(training.tags), generator)
    found: dict[Method, TrainedGrammar] = {}

    def keep(method: Method, counts: em.RuleTables, trace: list[float]) -> None:
        if method in methods:
            tables = em.pruned(counts)
            likelihood = em.log_likelihood(training.graph, tables)
            found[method] = TrainedGrammar(named_grammar(tables, training.tags), likelihood, trace)

    if "hio_start" in methods:
        keep("hio_start", *_converged(schedule, training, em.with_history(start), label))
    if set(methods) == {"hio_start"}:
        return found
    counts, trace = _converged(schedule, training, start, label)
    keep("io", counts, trace)
    if "hio" in methods or "hio_em" in methods:
        lifted = em.with_history(em.pruned(counts))
        counts, once = em.train(training.graph, lifted, em.Stopping(1, 0))
        keep("hio", counts, trace + once)
        if "hio_em" in methods:
            counts, further = em.train(training.graph, counts, schedule.history, label=label)
            keep("hio_em", counts, trace + once + further)
    return found


def _converged(
    schedule: Schedule, training: RestartData, counts: em.RuleTables, label: str | None
) -> tuple[em.RuleTables, list[float]]:
    """EM from these counts to its end, led at first by CCM if there is a guide."""
    if training.guide:
        graph, scores = training.guide
        counts, _ = em.train(graph, counts, schedule.guided, scores, label)
    stopping = schedule.freed if training.guide else schedule.plain
    return em.train(training.graph, counts, stopping, label=label)


def map_restarts(
    task: Callable[[RestartData, int], Result],
    training: RestartData,
    restarts: int,
    label: str | None,
) -> list[Result]:
    processes = training.graph.size >= _NODES_WORTH_A_PROCESS
    call = partial(_on_one_thread, partial(task, training))
    # The limit is the process's: the outer one holds while threads enter and leave their own.
    with threadpool_limits(1):
        return parallel_map(call, range(restarts), label, processes)


def _on_one_thread(task: Callable[[int], Result], restart: int) -> Result:
    """The products are too small for BLAS's threads, which would also change their rounding."""
    with threadpool_limits(1):
        return task(restart)
