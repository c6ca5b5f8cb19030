"""spaCy's tagger and parser as a peer on ptb-sample: its efficiency settings, no vectors."""

import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

from regind.treebank.sentence import Sentence
from scripts.bench.harness import Bench, Work
from scripts.bench.udpipe_peer import uas_of

_QUICK_STEPS = 200


def trained_model(bench: Bench) -> Path:
    """Training takes about half an hour, so the model is kept."""
    import spacy
    from spacy.cli.init_config import init_config
    from spacy.cli.train import train
    from spacy.tokens import Doc, DocBin

    path = bench.peer_model("spacy")
    if not path.exists():
        vocabulary = spacy.blank("en").vocab
        with tempfile.TemporaryDirectory(dir=bench.cache) as name:
            folder = Path(name)
            for part, sentences in bench.parts("ptb-sample").items():
                docs = DocBin()
                for each in sentences:
                    heads = [
                        head - 1 if head else at for at, head in enumerate(each.required_heads())
                    ]
                    labels = ["dep" if head else "ROOT" for head in each.required_heads()]
                    docs.add(Doc(vocabulary, each.forms, tags=each.tags, heads=heads, deps=labels))
                docs.to_disk(folder / f"{part}.spacy")
            config = init_config(
                lang="en", pipeline=["tagger", "parser"], optimize="efficiency", silent=True
            )
            config.to_disk(folder / "config")
            settings: dict[str, object] = {
                f"paths.{part}": f"{name}/{part}.spacy" for part in ("train", "dev")
            }
            if bench.quick:
                settings["training.max_steps"] = _QUICK_STEPS
            with redirect_stdout(sys.stderr):
                train(folder / "config", folder, overrides=settings)
            (folder / "model-best").rename(path)
    return path


def from_words(bench: Bench) -> Work:
    sys.modules["torch"] = None  # type: ignore[assignment]  # spaCy would load it for nothing.
    import spacy
    from spacy.tokens import Doc

    model, gold = spacy.load(trained_model(bench)), bench.parts("ptb-sample")["test"]

    def parse() -> list[Sentence]:
        starts = ([True] + [False] * (len(each) - 1) for each in gold)
        docs = model.pipe(Doc(model.vocab, each.forms, sent_starts=next(starts)) for each in gold)
        heads = ([(word.head.i + 1) * (word.head != word) for word in doc] for doc in docs)
        return list(map(Sentence.parsed, gold, heads))

    return Work(parse, lambda parsed: uas_of(gold, parsed))
