"""Run regind and its peers side by side: `python -m scripts.bench [NAME...]`."""

import argparse
import pkgutil
from importlib import import_module
from pathlib import Path

from regind.report.results import Cell, Table
from regind.report.tables import as_markdown
from scripts import bench
from scripts.bench.harness import Bench, Contest

_PREFIX = "bench_"
_COLUMNS = [
    "Work",
    "CPU s",
    "MB",
    "Quality",
    "Against",
    "CPU s",
    "MB",
    "Quality",
    "Ratio",
    "Target",
]


def row(contest: Contest) -> list[Cell]:
    ours, peer = (
        (f"{each.seconds:.3g}", round(each.megabytes), each.quality)
        for each in (contest.ours, contest.peer)
    )
    target = ""
    if contest.target is not None:
        target = f"{contest.target:g}: {'met' if contest.ratio >= contest.target else 'NOT MET'}"
    return [contest.work, *ours, contest.peer_name, *peer, contest.ratio, target]


def main() -> None:
    modules = [module.name for module in pkgutil.iter_modules(bench.__path__)]
    names = [name.removeprefix(_PREFIX) for name in modules if name.startswith(_PREFIX)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="train the peers for one pass only")
    parser.add_argument("names", nargs="*", help=f"some of: {', '.join(names)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(names):
        parser.error(f"there is no benchmark {', '.join(unknown)}; choose from {', '.join(names)}")
    setup = Bench(Path(".bench").resolve(), arguments.quick)
    setup.cache.mkdir(exist_ok=True)
    for name in arguments.names or names:
        module = import_module(f"{bench.__name__}.{_PREFIX}{name}")
        found = module.run(setup)  # Contests, or a table of its own.
        if not isinstance(found, Table):
            rows, title = (
                list(map(row, found)),
                (module.__doc__ or name).splitlines()[0].rstrip("."),
            )
            found = Table(name=name, title=title, columns=_COLUMNS, rows=rows, digits={"Ratio": 2})
        print(as_markdown(found), flush=True)


if __name__ == "__main__":
    main()
