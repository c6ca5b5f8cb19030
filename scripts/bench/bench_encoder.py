"""What training and a pretrained encoder cost, on ptb-sample."""

from scripts.bench import spacy_peer
from scripts.bench.bench_whole_parser import from_words, training
from scripts.bench.harness import Bench, Contest, in_turns, measure
from scripts.bench.processes import times


def run(bench: Bench) -> list[Contest]:
    training(bench, "fast")  # So that compiling is not timed.
    fast, without, with_encoder = (
        training(bench, setting) for setting in ("fast", "default", "encoder")
    )
    ours = measure(from_words, bench, "encoder", False)
    own_peer, spacy = in_turns(
        (from_words, bench, "default", False), (spacy_peer.from_words, bench)
    )
    return [
        Contest("train --fast", fast, "The default", without),
        Contest("train --encoder", with_encoder, "5 x without", times(without, 5), 1),
        Contest("From words, encoder", ours, "Without", own_peer),
        Contest("The same", ours, "spaCy", spacy),
    ]
