import json
from pathlib import Path

import pytest

from regind.language.learning import Hyperparameters
from regind.language.model import Size
from regind.language.search import ModelTrial
from regind.studies.language_models.curves import coverage_lead, perplexity_ratio
from regind.studies.language_models.stages import ModelResult
from tests.language.flights import CLASS_OF, sentences

HEADLINE = (
    "plain",
    "pos_typed",
    "class_typed",
    "pos_classes",
    "stat_classes",
    "kneser_ney",
    "kneser_ney_5",
    "best",
    "hybrid",
)
SMALL = (
    "best.class_counts=[3,5]",
    "search.class_counts=[3,5]",
    "search.alergia_alphas=[0.01,0.1]",
    "search.mdi_bits=5",
)
PAPER_ONLY = ("compare.mdi=false", "compare.smoothings=false")


def run(regind, *settings):
    flags = [part for setting in settings for part in ("--set", setting)]
    result = regind("run", "language-models", "-o", "run", "-j1", *flags)
    return result, json.loads(Path("run/results.json").read_text())


def write_tagged(path, strings):
    lines = (" ".join(f"{word}/{CLASS_OF.get(word, 'new')}" for word in each) for each in strings)
    Path(path).write_text("\n".join(lines))


def test_the_study_tunes_on_dev_alone_and_its_models_can_be_scored_again(regind):
    write_tagged("train", sentences(100))
    write_tagged("dev", [*sentences(20, seed=1), ("show", "boats")])
    write_tagged("test", [*sentences(20, seed=2), ("list", "ships", "to", "mars")])
    Path("own").write_text("".join(f"{word} {name}\n" for word, name in CLASS_OF.items()))
    settings = [*SMALL, "compare.class_file=own", *(f"corpus.{x}={x}" for x in ("train", "dev"))]
    _, results = run(regind, *settings, "corpus.test=test")
    metrics = results["metrics"]
    assert all(metrics[f"perplexity.{name}"] < metrics["perplexity.unigram"] for name in HEADLINE)
    assert metrics["perplexity.own_typed"] == metrics["perplexity.pos_typed"]
    assert metrics["unknown"] == 2
    assert {"figure3", "figure4", "figure5"} < {plot["name"] for plot in results["plots"]}
    assert results["key_plot"] == "figure5"
    (claim,) = (each for each in results["claims"] if "Kneser-Ney trigram beats" in each["claim"])
    ratio = metrics["perplexity.kneser_ney"] / metrics["perplexity.class_typed_back_off"]
    assert (claim["paper"], claim["ours"]) == pytest.approx((30, 100 * (1 - ratio)))
    assert not any("best" in each["claim"].lower() for each in results["claims"])
    again = regind("lm", "score", "run/models/best.json", "test", "--unseen", 3, "--json")
    assert json.loads(again.stdout)["perplexity"] == pytest.approx(metrics["perplexity.best"])
    assert "model best" not in run(regind, *settings, "corpus.test=test")[0].stderr

    models = {path: path.read_bytes() for path in Path("run/models").iterdir()}
    write_tagged("other", [("to", "to", "oslo"), ("fares",)])
    assert "model best" in run(regind, *settings, "corpus.test=other")[0].stderr
    assert all(path.read_bytes() == content for path, content in models.items())


def test_curves_are_compared_only_where_they_overlap():
    def swept(*points):
        trials = [
            ModelTrial(Hyperparameters(0.1), Size(1, size - 1, 0), [], {}, 1, parsed, perplexity)
            for size, parsed, perplexity in points
        ]
        return ModelResult(trials[0], trials, [], None, 1)

    plain = swept((10, 0.9, 32), (1000, 0.5, 8))
    typed = swept((100, 0.8, 8 * 2**0.5), (10_000, 0.4, 2 * 2**0.5))
    assert coverage_lead(typed, plain) == pytest.approx(10)
    assert perplexity_ratio(typed, plain) == pytest.approx(0.5)
    apart = swept((2000, 0.3, 5), (3000, 0.0, None))
    assert (coverage_lead(apart, plain), perplexity_ratio(apart, plain)) == (None, None)


@pytest.mark.usefixtures("empty_pdfs")
def test_a_tiny_plain_text_goes_through_without_the_models_that_need_tags(regind):
    Path("tiny.txt").write_text("".join(f"word{number}\n" for number in range(10)))
    result, results = run(regind, *PAPER_ONLY, "corpus.path=tiny.txt")
    assert "has no tags" in result.stderr
    assert [name for name in HEADLINE if f"perplexity.{name}" not in results["metrics"]] == [
        "pos_typed",
        "pos_classes",
    ]


@pytest.mark.usefixtures("empty_pdfs")
def test_the_papers_order_holds_on_atis_and_the_mixture_beats_the_5_gram(regind, corpora):
    narrow = ("search.class_counts=90", "search.alergia_alphas=[1e-4,0.01]", "best.mdi_bits=3.5")
    _, results = run(regind, *PAPER_ONLY, *narrow, f"corpus.path={corpora / 'ud-atis'}")
    found = {name: results["metrics"][f"perplexity.{name}"] for name in HEADLINE}
    assert found["class_typed"] < found["pos_typed"] < found["plain"] < found["pos_classes"]
    assert found["class_typed"] <= 20.5
    assert (
        found["hybrid"] < found["best"] < found["kneser_ney_5"] < 9.2 < found["kneser_ney"] <= 10.5
    )
