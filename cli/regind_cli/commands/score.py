from pathlib import Path

import click

from regind_cli import console, options
from regind_cli.help_pages import Page


@click.command("score", cls=Page)
@click.argument("automaton", type=options.PATH)
@click.argument("strings", type=options.PATH)
@click.option("--smooth", is_flag=True, help="Smooth by the unigram, so that no string is missed.")
@click.option(
    "--probabilities",
    type=options.PATH,
    metavar="FILE",
    help="Write each string's probability, one a line, in input order.",
)
@options.as_json
@options.decoding
@options.configuration
def command(
    automaton: Path, strings: Path, smooth: bool, probabilities: Path | None, as_json: bool
) -> None:
    """Score an automaton on strings: PP, MS, states and edges.

    AUTOMATON is regind's JSON, OpenFst's text form, or a PAutomaC model.
    """
    from dataclasses import asdict

    from regind.automata.formats.reading import read_automaton
    from regind.automata.sample import count_strings, read_strings
    from regind.automata.scoring import log_probabilities, probability_text, score
    from regind.support.files import write_text

    options.check_output(probabilities)
    reading = options.stage_config().corpus.reading()
    model, lines = read_automaton(automaton), list(read_strings(strings, reading))
    if probabilities:
        bits = log_probabilities(model, [string for string, _ in lines], smooth)
        write_text(probabilities, "".join(f"{probability_text(each)}\n" for each in bits.tolist()))
    if probabilities != Path("-"):
        figures = asdict(score(model, count_strings(lines), smooth))
        console.show_figures(
            figures, as_json, {"perplexity": "perplexity (PP)", "missed": "missed (MS)"}
        )
