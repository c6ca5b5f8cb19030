"""`regind convert` with relations, against the same without them."""

from scripts.bench.harness import Bench, Contest
from scripts.bench.processes import command

_ROUNDS = 4


def run(bench: Bench) -> list[Contest]:
    contests = []
    for corpus in ("ptb-sample", "craft"):
        path = bench.corpus(corpus)
        choices = "none", "ud", "functions"
        rounds = [
            [command("convert", path, "--relations", each) for each in choices]
            for _ in range(_ROUNDS)
        ]
        plain, *others = map(min, zip(*rounds, strict=True))
        for choice, ours in zip(choices[1:], others, strict=True):
            contests.append(Contest(f"{corpus}, {choice}", ours, "none", plain, 0.5))
    return contests
