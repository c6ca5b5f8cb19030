import json

import numpy as np
import pytest

from regind.automata.formats.stored import automaton_to_json
from regind.language.model_file import read_model, write_model
from regind.studies.language_models.stages import read_outcome
from regind.support.errors import RegindError
from tests.language.flights import RECIPES, model_of, sentences


@pytest.mark.parametrize("name", RECIPES)
def test_a_stored_model_scores_and_samples_as_before(name, tmp_path):
    model, strings = model_of(name, sentences(30)), [*sentences(5, seed=1), ("to", "mars", "to")]
    write_model(tmp_path / "model.json", model, lowercase=True)
    stored = read_model(tmp_path / "model.json")
    assert stored.lowercase
    assert np.array_equal(stored.model.score(strings).bits, model.score(strings).bits)
    assert list(stored.model.sample(5)) == list(model.sample(5))


def test_an_automatons_counts_come_back_from_its_steps(tmp_path):
    model = model_of("best", sentences(30))
    write_model(tmp_path / "model.json", model, lowercase=True)
    stored = read_model(tmp_path / "model.json").model
    for ours, theirs in zip(model.members, stored.members, strict=True):
        assert automaton_to_json(ours.memory.automaton) == automaton_to_json(
            theirs.memory.automaton
        )


def test_the_second_version_of_the_model_opens(fixtures):
    model, _ = read_model(fixtures / "formats/language-model-2.json")
    assert model.score([("show", "fares", "to", "mars")]).perplexity == pytest.approx(
        6.544, abs=1e-3
    )


def test_the_first_versions_of_the_formats_open(fixtures):
    model, _ = read_model(fixtures / "formats/language-model.json")
    scores = model.score([("show", "fares", "to", "mars")])
    assert scores.unknown.tolist() == [2]
    assert scores.perplexity == pytest.approx(25.455, abs=1e-3)
    outcome = read_outcome(fixtures / "formats/language-outcome.json")
    assert outcome.chosen.setting == (0.05, ())
    assert outcome.test.summary()["sentences"] == 2


@pytest.mark.parametrize(
    ("keys", "value", "message"),
    [
        (["version"], 3, "newer"),
        (["format"], "regind-automaton", "its format is"),
        (["smoothing"], "none", "damaged"),
        (["weights"], [0.5], "do not sum to 1"),
        (["weights"], [0.5, 0.5], "do not match"),
        (["members"], [], "do not match"),
        (["numbers", "pair_discount_1"], 1.5, "not between"),
        (["words", 0], "zzz", "not sorted"),
        (["word_counts", 0], 0, "out of range"),
        (["members", 0, "classes", 0], -1, "out of range"),
        (["members", 0, "classes"], [0], "do not match"),
        (["members", 0, "over_classes"], True, "do not match"),
        (["members", 0, "steps", "events", 0], 99, "out of range"),
        (["members", 0, "steps", "uses", 0], 1.5, "out of range"),
        (["members", 0, "steps", "uses", 0], 99, "do not match"),
        (["members", 0, "steps", "states"], [0], "differ in length"),
    ],
)
def test_damage_is_explained(fixtures, tmp_path, keys, value, message):
    assert_explained(fixtures / "formats/language-model.json", tmp_path, keys, value, message)


@pytest.mark.parametrize(
    ("keys", "value", "message"),
    [
        ([0, "automaton", "targets"], "0 999", "out of range"),
        ([0, "automaton", "symbols"], "0 1", "do not match"),
        ([0, "steps", "per_arc"], "1 1", "do not match"),
        ([0, "steps", "events"], "", "damaged"),
        ([0, "steps", "uses"], "1 two", "damaged"),
        ([0, "steps", "uses"], "9" * 30, "damaged"),
        ([2, "order"], 4, "do not match the order"),
        ([2, "order"], 0, "out of range"),
        ([2, "steps", "earlier"], ["0"], "differ in length"),
    ],
)
def test_damage_to_packed_columns_is_explained(fixtures, tmp_path, keys, value, message):
    path = fixtures / "formats/language-model-2.json"
    assert_explained(path, tmp_path, ["members", *keys], value, message)


def assert_explained(path, tmp_path, keys, value, message):
    place = body = json.loads(path.read_text())
    for key in keys[:-1]:
        place = place[key]
    place[keys[-1]] = value
    (tmp_path / "model.json").write_text(json.dumps(body))
    with pytest.raises(RegindError, match=message):
        read_model(tmp_path / "model.json")
