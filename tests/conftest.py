import gc
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from filelock import FileLock
from hypothesis import HealthCheck, settings
from matplotlib.backends.backend_pdf import FigureCanvasPdf

from regind.annotation.options import ParserOptions
from regind.annotation.parser_file import write_parser
from regind.annotation.training import train_parser
from regind.corpora.catalogue import DEMO
from regind_cli.main import COLLECTOR_THRESHOLDS
from regind_cli.main import regind as regind_command
from tests.annotation.synthetic import universal_sentences
from tests.helpers import read_file

# The first example of a property may have to compile a kernel, so none has a deadline.
settings.register_profile(
    "regind",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("regind")

# As in the program, whose `main` the tests pass by.
gc.set_threshold(*COLLECTOR_THRESHOLDS)


def pytest_collection_finish():
    gc.freeze()  # The imported libraries hold no garbage, and are slow to search for it.


@pytest.fixture(scope="session")
def corpora():
    """The folder of real corpora, which cannot be shipped."""
    if not os.environ.get("REGIND_CORPORA"):
        pytest.skip("set REGIND_CORPORA to the folder of real corpora")
    return Path(os.environ["REGIND_CORPORA"])


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).with_name("fixtures")


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """One folder for all the processes of this test run."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session")
def universal(shared_folder):
    """The file of a whole parser, trained on the synthetic treebank in the manner of UD."""
    return trained_parser(shared_folder / "universal-parser", universal_sentences()[:400])


@pytest.fixture(scope="session")
def penn(shared_folder):
    """The file of a fast whole parser, trained on bracketed trees."""
    return trained_parser(shared_folder / "penn-parser", read_file(DEMO)[:600], fast=True)


def trained_parser(folder, sentences, **options):
    """The first process that needs the parser trains it."""
    folder.mkdir(exist_ok=True)
    model = folder / "model"
    with FileLock(folder / "lock"):
        if not model.exists():
            write_parser(model, train_parser(sentences, ParserOptions(**options)))
    return model


@pytest.fixture
def empty_pdfs(monkeypatch):
    """Plots are saved as SVG alone. Their two PDFs take three times as long.

    This is for further runs of a study. One test of each study goes without it.
    """
    monkeypatch.setattr(FigureCanvasPdf, "print_pdf", lambda *_, **__: None)


@pytest.fixture
def regind(tmp_path, monkeypatch):
    """Run the command line in an empty folder. `fails=True` expects a message, never a crash."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, fails=False, stdin=None):
        words = [str(argument) for argument in arguments]
        result = CliRunner().invoke(regind_command, words, stdin, catch_exceptions=False)
        assert (result.exit_code != 0) == fails, result.output
        return result

    return run
