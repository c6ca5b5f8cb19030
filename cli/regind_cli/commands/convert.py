from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

import click

from regind_cli import console, options
from regind_cli.help_pages import Page

if TYPE_CHECKING:
    from regind.treebank.options import Need
    from regind.treebank.writer import Renderer


@click.command("convert", cls=Page)
@click.argument("treebank", nargs=-1, type=options.PATH)
@options.output("Where to write.  [default: standard output]")
@click.option(
    "--chunks",
    is_flag=True,
    help="Write chunklink's columns: file, sentence, word number, chunk tag, tag, word, function "
    "and heads. Needs bracketed trees.",
)
@click.option(
    "--trees", is_flag=True, help="Write bracketed trees, one a line, as evalb reads them."
)
@options.annotate
@options.reading
@options.selection
@options.configuration
def command(treebank: tuple[Path, ...], output: Path | None, chunks: bool, trees: bool) -> None:
    """Convert trees, or any other known format, to CoNLL-U.

    With no TREEBANK, -o or --chunks, the config's corpus is split into the run folder.
    """
    from regind.corpora.reader import given_ids, read_bursts
    from regind.support.errors import counted
    from regind.support.progress import progress
    from regind.treebank.sentence import Input, Sentence
    from regind.treebank.writer import ConlluWriter, write_bursts

    if chunks and trees:
        raise click.UsageError("Give --chunks or --trees, not both.")
    if chunks or trees:
        options.refuse_unused("on --chunks or --trees", *options.HEAD_FLAGS, "--tags")
    if not trees:
        options.refuse_unused("without --trees", "--annotate", "--function-tags")
    need: Need = "tree" if chunks or trees else "anything"
    if treebank:
        reading, selection, *_ = options.named_input("train")
        bursts: Iterable[Iterable[Input]] = read_bursts(treebank, reading, selection, need)
        ids = partial(given_ids, treebank, reading, selection)
    else:
        from regind.experiment.run_folder import RunFolder

        config = options.treebank_config()
        run = RunFolder(config, of_phrases=False)
        if run.uses_split(treebank) and output is None and not (chunks or trees):
            run.convert(config.corpus, config.select)
            console.wrote("train.conllu, dev.conllu and test.conllu", run.path)
            return
        paths = config.corpus.open().files
        bursts, ids = run.bursts(paths, "train", need), partial(run.given_ids, paths, need)
    output = output or Path("-")
    shown = (progress(cast(Iterable[Sentence], burst), "converting") for burst in bursts)
    render = _chunk_writer() if chunks else _tree_writer() if trees else ConlluWriter(given_ids=ids)
    written, words = write_bursts(output, shown, render)
    console.wrote(f"{counted(written, 'sentence')} and {counted(words, 'word')}", output)


def _chunk_writer() -> "Renderer":
    from regind.relations.chunks import ChunkColumns

    return ChunkColumns()


def _tree_writer() -> "Renderer":
    from regind.treebank.writer import render_penn_tree

    if options.has_settings():
        config = options.treebank_config()
        if config.chosen("extract.annotate") or config.extract.function_tags:
            from regind.constituency.annotating import Annotator

            return Annotator(config.extract.annotate, config.extract.function_tags).render
    return render_penn_tree
