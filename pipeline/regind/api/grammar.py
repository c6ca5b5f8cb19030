"""The public Grammar."""

from pathlib import Path

from regind.api.arguments import PathLike
from regind.automata.automaton import Automaton
from regind.grammar import grammar as internal
from regind.grammar.bodies import Bodies
from regind.grammar.grammar_files import read_grammar, write_grammar
from regind.support.errors import counted


class Grammar:
    """A grammar of automata, from `assemble` or `Grammar.read`.

    Each word heads a left and a right string of dependents, which its tag's automata generate.
    """

    def __init__(self, grammar: internal.Grammar) -> None:
        self._grammar = grammar

    @classmethod
    def read(cls, path: PathLike) -> "Grammar":
        """The grammar that `regind assemble` or `save` wrote.

        Args:
            path: A grammar file, or a folder of automata, whose roots then go by frequency.

        Example:
            >>> regind.Grammar.read("grammar.json").automata["DT", "left"].stops
            {0: 1.0}
        """
        return cls(read_grammar(Path(path)))

    def save(self, path: PathLike) -> None:
        """Write the grammar as JSON, which every command takes.

        Args:
            path: The file.

        Example:
            >>> regind.Grammar.read("grammar.json").save("copy.json")
        """
        write_grammar(Path(path), self._grammar)

    @property
    def automata(self) -> Bodies[Automaton]:
        """The automata by tag and side. This is a copy: change it, and give it to `assemble`."""
        return self._grammar.automata.copy()

    def __repr__(self) -> str:
        grammar = self._grammar
        automata = counted(len(grammar.automata), "automaton", "automata")
        tags, states = counted(len(grammar.tags), "tag"), counted(grammar.state_count, "state")
        return f"<Grammar of {tags}, {automata} and {states}, in scheme {grammar.automata.scheme}>"


def internal_grammar(grammar: Grammar) -> internal.Grammar:
    return grammar._grammar
