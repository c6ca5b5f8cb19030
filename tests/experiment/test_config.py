import pytest

from regind.experiment.layers import assignment_layer, bundled_configs
from regind.studies import configured, study_and_layers
from regind.support.errors import RegindError

CONFIG = (
    "learn:\n  alpha: 1e-4\n"
    "corpus:\n  sections: {train: 02-22, dev: 00, test: 08}\n"
    "select:\n  drop_tags: [NO, '``']\n"
)


def load(folder, content, *assignments):
    (folder / "my.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_study(str(folder / "my.yaml"), list(map(assignment_layer, assignments)))[1]


def test_scalars_mean_what_people_mean(tmp_path):
    config = load(tmp_path, CONFIG)
    assert config.learn.alpha == 0.0001
    assert config.corpus.sections.by_part() == {"train": "02-22", "dev": "00", "test": "08"}
    assert config.select.drop_tags == ["NO", "``"]
    assert config.select.test_max_length == 20


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_as_windows_saves_it(tmp_path, encoding):
    saved = CONFIG.replace("\n", " \t\r\n").encode(encoding)
    assert load(tmp_path, saved) == load(tmp_path, CONFIG)


def test_set_beats_the_file(tmp_path):
    config = load(
        tmp_path,
        CONFIG,
        "learn.alpha=auto",
        "select.drop_tags=[]",
        "corpus.sections.dev=01",
        "select.test_max_length=null",
    )
    assert (config.learn.alpha, config.select.drop_tags) == ("auto", [])
    assert (config.corpus.sections.dev, config.select.test_max_length) == ("01", None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "seed: 1\nlearn:\n  alhpa: 1",
            "line 3: there is no key 'learn.alhpa'. Did you mean 'alpha'",
        ),
        ("seed: 1\nalpha: 1", "line 2: .* Did you mean 'learn.alpha'"),
        ("seed: 1\nfolds: 3\nseed: 2", "line 3: the key 'seed' is repeated.* line 1"),
        (
            "learn:\n  context: two",
            "line 2: learn.context cannot be 'two'. It should be a valid integer",
        ),
        ("learn:\n  alpha: -1", "line 2: learn.alpha cannot be '-1'"),
        ("learn:\n  alpha: .nan", "line 2: learn.alpha"),
        ("learn: mdi", "line 1: .* It is a section"),
        ("compare:\n  systems:\n  - mdi\n  - idm", "line 4: compare.systems cannot be 'idm'"),
        ("corpus:\n  files: {train: 9-1, dev: 2, test: 3}", "line 2: corpus.files.train"),
        ("corpus:\n  files: {train: 1}", "corpus.files.dev' is missing"),
        ("corpus: {path: a, train: b, test: c}", "do not fit together"),
        ("learn:\n\talpha: 1", "line 2: this is not valid YAML.* not tabs"),
        ("study: rule-body", "line 1: .* Did you mean 'rule-bodies'"),
        ("- a\n- b", "not a config"),
        ("seed: &a [*a]", "too large or deep"),
    ],
)
def test_mistakes_are_located_and_explained(tmp_path, text, message):
    with pytest.raises(RegindError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize("assignment", ["seed", "sed=1", "seed=x", "seed=[1", "learn.alpha.x=1"])
def test_a_bad_set_is_quoted(tmp_path, assignment):
    with pytest.raises(RegindError) as caught:
        load(tmp_path, "", assignment)
    assert str(caught.value).startswith(f"--set {assignment}:")


@pytest.mark.parametrize("name", bundled_configs())
def test_every_bundled_config_loads_by_name_and_by_path(name):
    by_name, by_path = (load_study(str(way), [])[1] for way in (name, bundled_configs()[name]))
    assert by_name.model_dump() == by_path.model_dump()
    assert by_name.study == name


def load_study(name, layers):
    return configured(*study_and_layers(name, layers))
