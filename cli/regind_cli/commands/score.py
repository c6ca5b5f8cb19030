import logging
from pathlib import Path

import click

from regind.support.files import check_writable
from regind_cli import console, options
from regind_cli.help_pages import Page

log = logging.getLogger("regind")

_LABELS = {"perplexity": "perplexity (PP)", "missed": "missed (MS)"}


@click.command("score", cls=Page)
@click.argument("model", type=options.PATH)
@click.argument("strings", type=options.PATH)
@click.option("--smooth", is_flag=True, help="Smooth by the unigram, so that no string is missed.")
@click.option(
    "--probabilities",
    type=options.PATH,
    metavar="FILE",
    help="Write each string's probability, one a line. Strings that are skipped have rows too.",
)
@options.surprisal
@options.as_json
@options.jobs
@options.reading
@options.empty_lines
@options.selection
@options.configuration
def command(
    model: Path,
    strings: Path,
    smooth: bool,
    probabilities: Path | None,
    surprisal: Path | None,
    as_json: bool,
    jobs: int | None,
) -> None:
    """Score an automaton on strings, or a grammar on a treebank.

    An automaton is regind's JSON, OpenFst's text form, or a PAutomaC model. It gets PP, MS, states
    and edges. A grammar of automata gets the perplexity for each word of the sentences and of
    their gold trees, and how many of each are impossible and so left out of it.
    """
    from dataclasses import asdict, replace

    from regind.automata.formats.reading import read_automaton
    from regind.automata.sample import count_strings, read_strings
    from regind.automata.scoring import log_probabilities, probability_text, score, surprisals
    from regind.corpora.reader import read_sentences
    from regind.models.formats import ModelFile
    from regind.support.files import write_text
    from regind.support.parallel import workers

    if surprisal and surprisal == probabilities:
        raise click.UsageError("Give --probabilities and --surprisal different files.")
    check_writable(probabilities)
    check_writable(surprisal)
    config, stored = options.stage_config(), ModelFile.read(model)
    reading = replace(config.corpus.reading(), every_string=True)
    if stored.is_grammar:
        from regind.evaluation.grammar_perplexity import LABELS, score_grammar

        if surprisal:
            raise click.UsageError("--surprisal is for an automaton, and not for a grammar.")
        grammar, labels = stored.grammar(config.assemble.root), LABELS
        reading = replace(reading, preferred_tags=grammar.automata.tag_column)
        sentences = list(read_sentences([strings], reading, config.named_selection("test")))
        with workers(jobs):
            figures, bits = score_grammar(grammar, sentences, smooth)
    else:
        automaton, labels = read_automaton(model, stored.document), _LABELS
        if any(config.chosen(f"select.{key}") for key, _ in config.select):
            log.warning("An automaton is scored on all the strings, so the selection is not used.")
        lines = list(read_strings(strings, reading))
        listed = [string for string, _ in lines]
        figures = asdict(score(automaton, count_strings(lines), smooth))
        bits = log_probabilities(automaton, listed, smooth).tolist() if probabilities else []
        if surprisal:
            from regind.report.surprisal import write_surprisals

            write_surprisals(surprisal, lines, surprisals(automaton, listed, smooth).tolist())
    if probabilities:
        write_text(probabilities, "".join(f"{probability_text(each)}\n" for each in bits))
    if Path("-") not in (probabilities, surprisal):
        console.show_figures(figures, as_json, labels)
