"""What training and a pretrained encoder cost, on ptb-sample."""

from regind.annotation.encoder.loading import has_bfloat16
from scripts.bench import spacy_peer
from scripts.bench.bench_whole_parser import PRECISIONS, from_words, training
from scripts.bench.harness import Bench, Contest, in_turns, measure
from scripts.bench.processes import times


def run(bench: Bench) -> list[Contest]:
    training(bench, "fast")  # So that compiling is not timed.
    fast, without = (training(bench, setting) for setting in ("fast", "default"))
    contests = [Contest("train --fast", fast, "The default", without)]
    for precision in PRECISIONS:
        if precision == "bfloat16" and not has_bfloat16():
            continue
        trained = training(bench, precision)
        ours = measure(from_words, bench, precision, False, precision)
        own_peer, spacy = in_turns(
            (from_words, bench, "default", False), (spacy_peer.from_words, bench)
        )
        contests += [
            Contest(f"train --encoder, {precision}", trained, "5 x without", times(without, 5), 1),
            Contest(f"From words, encoder, {precision}", ours, "Without", own_peer),
            Contest("The same", ours, "spaCy", spacy),
        ]
    return contests
