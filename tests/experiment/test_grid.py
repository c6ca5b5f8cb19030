import csv
import json
from pathlib import Path
from statistics import mean, stdev

import pytest

from regind.corpora.catalogue import DEMO
from regind.corpora.parts import drawn
from regind.experiment.grid import axes_of, combinations, flag_axis
from regind.report.results import read_results
from regind.treebank.options import Draw
from regind.treebank.writer import render_penn_tree
from tests.helpers import read_file

SMALL = """
corpus: {path: trees.mrg}
compare: {schemes: one, systems: [context2, mdi], all_sentences: false, plot_every_tag: false}
"""
VARY = "--vary", "select.train_size=20,160", "--vary", "seed=0,1"


@pytest.fixture
def small(regind):
    """A quick study, on a copy of the synthetic trees so that it gets verdicts."""
    Path("trees.mrg").write_text("".join(map(render_penn_tree, read_file(DEMO)[:300])))
    Path("small.yaml").write_text(SMALL)
    return "small.yaml"


def rows_of(path):
    with Path(path).open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.usefixtures("empty_pdfs")
def test_a_grid_gathers_the_very_numbers_of_its_single_runs(regind, small):
    assert "seed=1: convert: it has not run" in regind("run", small, *VARY, "--dry-run").stdout
    assert not Path("runs").exists()
    printed = regind("run", small, *VARY, "-o", "grid").stdout
    regind("run", small, "--set", "select.train_size=160", "--seed", "1", "-o", "single")
    single = Path("single/results.json")
    assert single.read_text() == Path("grid/select.train_size=160,seed=1/results.json").read_text()
    rows = rows_of("grid/grid.csv")
    assert list(rows[0]) == ["select.train_size", "seed", "metric", "value"]
    own = (row for row in rows if (row["select.train_size"], row["seed"]) == ("160", "1"))
    assert {row["metric"]: float(row["value"]) for row in own} == read_results(single).metrics
    assert read_results(single).metrics["sentences.train"] == 160

    grid, metric = read_results(Path("grid/grid.json")), "words_uniform.one.mdi"
    few = [float(row["value"]) for row in rows if row["metric"] == metric][:2]
    verdicts, _, spreads, _ = grid.tables
    assert spreads.rows[0][:3] == [metric, pytest.approx(mean(few)), pytest.approx(stdev(few))]
    assert [row[-1] for row in verdicts.rows] == [c.verdict for c in read_results(single).claims]
    curve = grid.plots[0].panels[0].series[0]
    assert (curve.x, curve.band[0]) == ([20, 160], (min(few), max(few)))
    assert few[0] != few[1]
    assert "Answer: Of 2 claims, the effect is shown for" in printed
    assert "Learning curve" in Path("grid/report.html").read_text(encoding="utf-8")

    Path("grid/select.train_size=20,seed=1/one/mdi/scores.json").unlink()
    Path("grid.yaml").write_text(
        f"{SMALL}vary: {{select: {{train_size: [20, 160]}}, seed: [0, 1]}}"
    )
    again = regind("run", "grid.yaml", "-o", "grid")
    assert [line.partition("] ")[2] for line in again.stderr.splitlines() if line[0] == "["] == [
        "select.train_size=20,seed=1: parse one/mdi"
    ]
    assert rows_of("grid/grid.csv") == rows


def test_a_run_that_fails_is_named_and_the_others_finish(regind, small):
    Path("<b>.mrg").write_text("(S (NN wug)")
    result = regind("run", small, "--vary", "corpus.path=<b>.mrg,trees.mrg", fails=True)
    assert "1 run failed: corpus.path=<b>.mrg" in result.stderr
    assert {row["corpus.path"] for row in rows_of("runs/rule-bodies-grid/grid.csv")} == {
        "trees.mrg"
    }
    page = Path("runs/rule-bodies-grid/report.html").read_text(encoding="utf-8")
    assert ("corpus.path=&lt;b&gt;.mrg failed" in page, "<b>" in page) == (True, False)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary seed=0,-1", "seed cannot be '-1'"),
        ("--vary corpus.path=trees.mrg,nowhere", "no such file"),
        ("--vary train_size=1,2", "Did you mean 'select.train_size'"),
        ("--vary seed", "this is not KEY=A,B"),
        ("--vary seed=0,", "a value is empty"),
        ("--vary seed=0,0", "is repeated"),
        ("--vary learn.alpha=0.01,1e-2", "are the same run"),
        ("--vary seed=0,1 --seed 2", "seed is given twice"),
        ("--vary output=a,b", "output cannot vary"),
        ("--set vary.seed=3", "has no list of values"),
    ],
)
def test_every_combination_is_checked_before_any_work(regind, small, flags, message):
    assert message in regind("run", small, *flags.split(), "-o", "grid", fails=True).stderr
    assert not Path("grid").exists()


def test_values_may_be_lists_and_each_gets_a_folder_of_its_own():
    axis = flag_axis("select.drop_tags=[], [CC, ','],a/b,a_b,A_b,../..")
    found = combinations(axes_of([], [axis]))
    assert [each.layers[0].values["select"]["drop_tags"] for each in found[:2]] == [[], ["CC", ","]]
    assert len({each.folder_name.lower() for each in found}) == 6
    assert not any("/" in each.folder_name for each in found)


def test_smaller_samples_lie_inside_larger_ones(caplog):
    small, large, other = (drawn(range(100), Draw(*each)) for each in ((10, 0), (40, 0), (10, 1)))
    assert (len(small), small == sorted(small), small != other) == (10, True, True)
    assert set(small) < set(large)
    assert drawn(range(5), Draw(9, 0)) == list(range(5))
    assert "has only 5 sentences" in caplog.text


def test_single_commands_draw_only_their_training_sentences(regind, small):
    size = "--set", "select.train_size=30"
    result = regind("train", "trees.mrg", "--dev", "demo:dev", "--fast", *size, "--json")
    assert ("from 30 sentences" in result.stderr, json.loads(result.stdout)["sentences"]) == (
        True,
        200,
    )
    regind("extract", "trees.mrg", *size, "-o", "samples")
    assert sum(json.loads(Path("samples/index.json").read_text())["roots"].values()) == 30


@pytest.mark.usefixtures("empty_pdfs")
def test_with_folds_the_claims_are_judged_on_every_sentence(regind, small):
    everything = "--set", "select={drop_tags: [], test_max_length: null, train_size: 50}"
    regind("run", small, *everything, "--set", "folds=3", "-o", "run")
    mdi, bigram = (
        json.loads(Path(f"run/pooled/one.{name}.json").read_text()) for name in ("mdi", "context2")
    )
    assert mdi["sentences"] == 300
    claim = read_results(Path("run/results.json")).claims[0]
    assert claim.ours == pytest.approx(mdi["words"] - bigram["words"])


@pytest.mark.usefixtures("empty_pdfs")
def test_neither_a_run_nor_a_failed_grid_takes_the_place_of_a_report(regind, small):
    regind("run", small, "--vary", "seed=0,1", "-o", "grid")
    before = Path("grid/report.html").read_bytes()
    assert "a grid" in regind("run", small, "-o", "grid", fails=True).stderr
    failed = regind(
        "run", small, "--vary", "seed=0,1", "--set=select.max_length=1", "-o", "grid", fails=True
    )
    assert "earlier grid's" in failed.stderr
    assert (Path("grid/report.html").read_bytes(), Path("grid/grid.csv").exists()) == (before, True)
    inside = next(Path("grid").glob("*/results.json")).parent
    assert (
        "single run" in regind("run", small, "--vary", "seed=0,1", "-o", inside, fails=True).stderr
    )
