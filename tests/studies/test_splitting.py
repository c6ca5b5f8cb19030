import json
from pathlib import Path

import pytest

from regind.corpora.catalogue import DEMO
from regind.evaluation.calibration import Band, calibration
from regind.studies.splitting.stages import read_measures
from regind.treebank.writer import write_sentences
from tests.helpers import read_file, sentence

SMALL = ["refine.classes=8", "refine.states=8", "refine.members=2"]


def run_study(regind, size, *settings):
    write_sentences(Path("corpus.conllu"), read_file(DEMO)[:size])
    flags = [word for each in (*SMALL, *settings) for word in ("--set", each)]
    result = regind("run", "splitting", "-o", "run", "--set", "corpus.path=corpus.conllu", *flags)
    return result, json.loads(Path("run/results.json").read_text())


def test_the_study_sets_the_splits_side_by_side(regind):
    _, results = run_study(regind, 400)
    metrics, tables = results["metrics"], {table["name"]: table for table in results["tables"]}
    assert len(tables["splitting"]["rows"]) == len(tables["costs"]["rows"]) == 7
    assert metrics["uas.latent"] > metrics["uas.mdi"] > 0.85
    assert metrics["perplexity.latent"] < metrics["perplexity.lexical"] < metrics["perplexity.mdi"]
    assert metrics["classes.parent"] > metrics["classes.mdi"] == metrics["classes.mdi_posterior"]
    assert results["claims"][0]["ours"] == metrics["uas.lexical"] - metrics["uas.mdi_posterior"]
    assert "Typical words" in Path("run/report.html").read_text()
    scores = regind("evaluate", "run/test.conllu", "run/latent/parsed.conllu", "--json")
    assert json.loads(scores.stdout)["uas"] == metrics["uas.latent"]
    again, _ = run_study(regind, 400)
    assert "train latent" not in again.stderr


@pytest.mark.usefixtures("empty_pdfs")
def test_a_tiny_corpus_and_a_choice_of_systems_will_do(regind):
    _, results = run_study(regind, 10, "compare.systems=[mdi, parent]")
    named = {name.partition(".")[2] for name in results["metrics"]}
    assert named == {"mdi", "parent"}


def test_the_commands_own_keys_are_not_silently_ignored(regind):
    result = regind("run", "splitting", "--set", "refine.words=false", fails=True)
    assert "compare.systems" in result.stderr


def test_calibration_sets_confidence_against_accuracy():
    gold = sentence("A B C", [2, 0, 2])
    parsed = gold.parsed([3, 0, 2]).with_misc("Confidence", ["0.510", "1.000", "0.590"])
    assert calibration([gold], [parsed]) == [Band(2, pytest.approx(0.55), 0.5), Band(1, 1, 1)]


def test_stored_measures_of_version_1_still_open(fixtures):
    assert read_measures(fixtures / "formats/splitting-measures.json")["states"] == 6
