import json
from pathlib import Path

import nltk
import pytest

from regind.corpora.catalogue import DEMO

QUICK = ["--nonterminals", 4, "--restarts", 2, "--iterations", 8]
GUIDED = ["--start", "ccm", "--set", "io.guided_iterations=8", "--set", "io.free_iterations=2"]
SYSTEMS = {
    "io": ["io", *QUICK],
    "hio": ["hio", *QUICK],
    "hio-em": ["hio", *QUICK, "--reading", "em"],
    "agreed": ["hio", *QUICK, *GUIDED, "--decode", "agreement"],
    "ccm": ["ccm"],
    **{name: ["mdl", "--procedure", name] for name in ("basic", "pseudo", "ddc", "simulated")},
}
TAGGED = "The/DT kettle/NN sang/VBD ./.\n!/.\nOtters/NNS ,/, (/NEW like/VBP the/DT river/NN\n"


@pytest.fixture
def trees(regind):
    Path("trees.mrg").write_text("\n".join(DEMO.read_text().splitlines()[1:81]))
    Path("text.txt").write_text(TAGGED)
    return "trees.mrg"


def figures(result):
    return json.loads(result.stdout)


@pytest.mark.parametrize("system", SYSTEMS)
def test_induce_parse_evaluate_and_export(regind, trees, system):
    regind("induce", *SYSTEMS[system], trees, "-o", "model.json", "-j", 1)
    regind("parse", "model.json", trees, "-o", "parsed.mrg")
    scores = figures(regind("evaluate", trees, "parsed.mrg", "--json"))
    short = figures(regind("evaluate", trees, "parsed.mrg", "--json", "--max-words", 10))
    assert scores["sentences"] == 80
    assert "uas" not in scores
    assert 0 < scores["f1_2002"] < scores["f1"] < 1
    assert (short["f1"], short["sentences"]) == (scores["f1_short"], scores["sentences_short"])
    parsed = map(
        nltk.Tree.fromstring, regind("parse", "model.json", "text.txt").stdout.splitlines()
    )
    assert [len(tree.leaves()) for tree in parsed] == [4, 1, 6]
    exported = regind("export", "model.json", fails=system == "ccm")
    if system == "ccm":
        assert "no PCFG" in exported.stderr
    else:
        nltk.PCFG.fromstring(exported.stdout).check_coverage(["DT", "NN", "VBD"])


def test_the_exported_grammar_parses_as_regind_does(regind, trees):
    regind("induce", "hio", *QUICK, "--iterations", 40, trees, "-o", "model.json")
    parser = nltk.ViterbiParser(nltk.PCFG.fromstring(regind("export", "model.json").stdout))
    (theirs,) = parser.parse(["DT", "NN", "VBD", "DT", "NN"])
    line = "a/DT b/NN c/VBD d/DT e/NN"
    (ours,) = nltk.Tree.fromstring(regind("parse", "model.json", "-", stdin=line).stdout)
    assert ours.treepositions() == theirs.treepositions()


def test_the_seed_decides_the_model_and_the_jobs_do_not(regind, trees):
    runs = (["-j", 1], ["-j", 2], ["--seed", 1])
    one, two, other = (
        regind("induce", "hio", *QUICK, trees, "-o", "-", *run).stdout for run in runs
    )
    assert one == two
    assert json.loads(one)["grammars"] != json.loads(other)["grammars"]


def test_the_likeliest_restart_is_kept(regind, trees):
    command = ["induce", "io", *QUICK, "--restarts", 4, trees, "-o", "-"]
    (best,) = figures(regind(*command))["grammars"]
    everyone = figures(regind(*command, "--decode", "agreement"))["grammars"]
    assert best["log_likelihood"] == max(each["log_likelihood"] for each in everyone)
    assert len({each["log_likelihood"] for each in everyone}) == 4


def test_the_usual_length_limit_gives_way(regind):
    Path("long.txt").write_text("a/DT b/NN " * 50 + "\n")
    Path("mixed.txt").write_text("a/DT b/NN " * 8 + "\na/DT b/NN\n")

    def words(*arguments):
        return figures(regind("induce", "io", *QUICK, "-o", "m.json", "--json", *arguments))[
            "words"
        ]

    assert words("long.txt") == 100
    assert words("mixed.txt") == 2
    assert words("mixed.txt", "--max-length", 20) == words("mixed.txt", "--max-words", 16) == 18


def test_punctuation_known_by_upos_is_known_in_tagged_text(regind):
    rows = [("a", "NOUN", "N", 0), ("b", "ADJ", "A", 1), ("!", "PUNCT", "DELM", 1)]
    lines = [f"{n}\t{w}\t_\t{u}\t{x}\t_\t{h}\t_\t_\t_" for n, (w, u, x, h) in enumerate(rows, 1)]
    Path("tiny.conllu").write_text("\n".join(lines) + "\n\n")
    regind("induce", "ccm", "tiny.conllu", "-o", "model.json")
    parsed = regind("parse", "model.json", "-", stdin="a/N b/A !/DELM").stdout
    assert parsed == "(INDUCED (X (N a) (A b)) (DELM !))\n"
    assert figures(regind("evaluate", "tiny.conllu", "-", "--json", stdin=parsed))["f1"] == 1


def test_mdl_lists_its_rules_with_their_gains(regind, trees):
    command = ["induce", "mdl", trees, "-o", "model.json", "--sentences", 60]
    listing, found = regind(*command).stdout, figures(regind(*command, "--json"))
    first = found["steps"][0]
    assert found["sentences"] == 60
    assert found["start_bits"] - found["bits"] == pytest.approx(
        sum(s["gain"] for s in found["steps"])
    )
    assert f"{first['gain']:.1f}" in listing.splitlines()[2]
    assert listing.splitlines()[2].endswith(f"R1 -> {' '.join(first['right'])}")


def test_a_seed_grammar_of_ones_own_names_the_left_sides(regind, trees):
    Path("seed.txt").write_text("Thing -> DT NN\nPlace -> IN Thing\n")
    options = ["--procedure", "ddc", "--seed-grammar", "seed.txt", "--json"]
    found = figures(regind("induce", "mdl", trees, "-o", "model.json", *options))
    assert {step["left"] for step in found["steps"]} == {"Thing", "Place"}


def test_compare_and_evaluate_agree_on_brackets(regind, trees):
    for name in ("io", "ccm"):
        regind("induce", *SYSTEMS[name], trees, "-o", "model.json")
        regind("parse", "model.json", trees, "-o", f"{name}.mrg")
    for convention in ("2004", "2002"):
        options = ["--json", "--convention", convention]
        found = figures(regind("compare", trees, "io.mrg", "ccm.mrg", "--resamples", 200, *options))
        assert found["metric"] == "f1"
        assert found["b"] == figures(regind("evaluate", trees, "ccm.mrg", *options))["f1"]
    assert figures(regind("compare", trees, "io.mrg", "io.mrg", "--json"))["p"] == 1
    refused = regind("compare", trees, "io.mrg", "ccm.mrg", "--metric", "uas", fails=True)
    assert "--metric f1" in refused.stderr


def test_other_trees_get_both_kinds_of_score(regind, trees):
    scores = figures(regind("evaluate", trees, trees, "--json"))
    assert (scores["uas"], scores["f1"]) == (1, 1)
    regind("convert", trees, "-o", "heads.conllu")
    assert "f1" not in figures(regind("evaluate", trees, "heads.conllu", "--json"))
    assert (
        0.5 < figures(regind("evaluate", trees, "heads.conllu", "--json", "--brackets"))["f1"] < 1
    )


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        (["io"], "a/DT ./.\n", "no sentence has two words"),
        (["mdl"], "a/DT ./.\n", "no sentence has two words"),
        (["ccm", "--max-words", 2], "a/DT b/NN c/NN\n", "Raise --max-words"),
        (["ccm"], "a/DT " * 301, "line 1: the sentence has 301 words"),
        (["io", "--nonterminals", 0], TAGGED, "--nonterminals"),
        (["mdl", "--procedure", "pseudo"], TAGGED, "line 1: the sentence has no tree"),
        (["mdl", "--procedure", "ddc"], "a/X b/Y\n", "the seed grammar finds too few"),
    ],
)
def test_bad_input_gets_a_message_and_no_model(regind, arguments, text, message):
    Path("input.txt").write_text(text)
    assert message in regind("induce", *arguments, "input.txt", "-o", "m.json", fails=True).stderr
    assert not Path("m.json").exists()


@pytest.mark.parametrize("name", ["io", "ccm", "mdl"])
def test_stored_models_still_parse(regind, fixtures, name):
    model = fixtures / "formats" / f"{name}-1.json"
    parsed = nltk.Tree.fromstring(regind("parse", model, "-", stdin="a/DT b/NN c/VBD").stdout)
    assert ["a", "b"] in [phrase.leaves() for phrase in parsed.subtrees()]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("io", {"version": 2}, "newer"),
        ("io", {"grammars": []}, "grammars: List should have at least 1"),
        ("io", {"agreement": 0.1}, "agreement"),
        ("ccm", {"strings": {"unseen": 0, "seen": [[1, 2]]}}, "should be a valid string"),
        ("mdl", {"remaining": {}}, "fewer symbols"),
        ("mdl", {"steps": [{"left": "R1"}]}, "steps.0.right: Field required"),
    ],
)
def test_a_damaged_model_is_refused(regind, fixtures, name, change, message):
    document = json.loads((fixtures / "formats" / f"{name}-1.json").read_text())
    Path("model.json").write_text(json.dumps(document | change))
    assert message in regind("parse", "model.json", "-", stdin="a/DT", fails=True).stderr
