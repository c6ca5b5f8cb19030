"""A grid's products: grid.csv, and a page with tables and plots like those of a single run."""

import logging
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from regind.report.grid_findings import TRAIN_SIZE, GridRun, grid_findings, tidy_table
from regind.report.page import Link, Products, write_products
from regind.report.results import DRAWN_NOTE, Curves, Results
from regind.report.tables import write_table
from regind.support.errors import counted
from regind.support.files import digest_text

log = logging.getLogger(__name__)


def write_grid(folder: Path, runs: Sequence[GridRun], curves: Sequence[Curves]) -> Results | None:
    """Write all that is drawn from the runs. If none has finished, there is nothing to draw."""
    products = Products(
        *(folder / name for name in ("grid.json", "report.html", "tables", "plots"))
    )
    finished = [run.results for run in runs if run.results]
    if not finished:
        if products.results.exists():
            log.warning("No run finished. The report in %s is still the earlier grid's.", folder)
        return None
    first, findings = finished[0], grid_findings(runs, curves)
    corpora = {results.corpus_digest: results.corpus for results in finished}
    varied = {key: list(dict.fromkeys(run.values[key] for run in runs)) for key in runs[0].values}
    names = [results.corpus for results in finished]
    if TRAIN_SIZE in varied:
        names = [name.partition(DRAWN_NOTE)[0] for name in names]
    of_study = first.model_dump(include={"citation", "question", "terms"})
    results = Results(
        **dict(findings.model_copy(update=of_study)),
        title=f"{first.title}: a grid of {counted(len(runs), 'run')}",
        corpus="; ".join(dict.fromkeys(names)),
        synthetic=all(results.synthetic for results in finished),
        corpus_digest=first.corpus_digest if len(corpora) == 1 else digest_text(*corpora),
        regind_version=first.regind_version,
        config=first.config | {"vary": varied},
    )
    links = [
        Link(run.setting(), f"{quote(run.folder_name)}/report.html", run.reason) for run in runs
    ]
    write_table(folder / "grid.csv", tidy_table(runs))
    write_products(results, products, links)
    return results
