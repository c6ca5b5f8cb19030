import json
import re
from pathlib import Path

import pytest

from regind.experiment import runner
from tests.helpers import TREES

UNTAGGED = TREES.replace("-SBJ", "") * 6


@pytest.mark.usefixtures("empty_pdfs")
def test_a_study_that_does_not_fit_is_skipped_with_its_reason(regind):
    Path("<t>.mrg").write_text(UNTAGGED)
    result = regind("run", "relations", "mdl", "--set", "corpus.path=<t>.mrg", "-o", "out", "-j", 1)
    assert re.search(r"Grammatical relations: skipped.\n.*no function tags", result.stdout)
    assert result.stdout.splitlines()[-1].endswith(str(Path("out/index.html")))
    assert "[1/" not in result.stderr
    claims = json.loads(Path("out/mdl/results.json").read_text())["claims"]
    assert {claim["verdict"] for claim in claims} == {"yes", "no"}
    assert all(claim["claim"] in result.stdout for claim in claims)
    index = Path("out/index.html").read_text()
    assert re.findall('href="(.*?)"', index) == ["mdl/report.html"]
    assert "no function tags" in index
    assert "<t>" not in index
    page = Path("out/mdl/report.html").read_text()
    assert page.count("&lt;t&gt;.mrg") == 2  # Once at the top, and once among the settings.
    assert page.index("Guo") < page.index('class="claims') < page.index("<picture>")


def test_a_treebank_that_fits_no_study_is_an_error(regind):
    Path("t.mrg").write_text(UNTAGGED)
    refused = regind("run", "relations", "--summary", "--set", "corpus.path=t.mrg", fails=True)
    assert "no function tags" in refused.stderr
    assert not Path("runs").exists()


@pytest.mark.usefixtures("empty_pdfs")
def test_the_synthetic_treebank_gets_no_verdict(regind, monkeypatch):
    Path("t.mrg").write_text(UNTAGGED)
    monkeypatch.setattr(runner, "DEMO", Path("t.mrg"))  # The real one takes longer.
    run = ["run", "mdl", "--set", "corpus.path=t.mrg", "-j", 1]
    printed = [regind(*run).stdout, regind(*run, "--summary").stdout]
    claims = json.loads(Path("runs/mdl/results.json").read_text())["claims"]
    assert {claim["verdict"] for claim in claims} == {None}
    pages = [Path("runs", name).read_text() for name in ("index.html", "mdl/report.html")]
    for text in (*printed, *pages):
        assert "scores mean nothing" in text
        assert "Verdict" not in text
    assert "TREEBANK=ptb-sample" in printed[1]
