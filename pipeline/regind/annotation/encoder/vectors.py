"""The encoder at work: from the words of sentences to a vector for each.

A sentence is written out as people would type it, and cut into the encoder's *pieces*. A word's
vector is the mean of those of the pieces that overlap it, in each of three layers.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray

from regind.annotation.encoder.loading import Loaded, checked_config_folder, load
from regind.annotation.encoder.source import EncoderSource, folder_of, new_source
from regind.annotation.options import Precision
from regind.annotation.tokenising.imitation import imitated_spaces
from regind.annotation.tokenising.typography import CLOSING, OPENING
from regind.numeric.arrays import Ints, offsets_of

Vectors = NDArray[np.float16]  # [word, layer, dimension]

LAYERS = 3

_LONGEST_WORD = 40  # In characters. Of a longer one, the encoder sees both ends.
_PIECES_AT_ONCE = 512
_PLAIN_QUOTES = str.maketrans({OPENING: '"', CLOSING: '"', "\u2018": "'"})


class _Window(NamedTuple):
    """A stretch of one sentence's pieces. Of those, it answers for the ones in `own`."""

    sentence: int
    start: int
    end: int
    own: slice


@dataclass(frozen=True, eq=False)
class Encoder:
    """A pretrained encoder. Its weights are read when it is first used, in each process."""

    source: EncoderSource
    moved_to: Path | None = None
    precision: Precision = "auto"

    @classmethod
    def named(cls, given: str, precision: Precision = "auto") -> "Encoder":
        """The encoder of a Hugging Face name or a folder, downloaded if need be, and tried."""
        source, folder = new_source(given, checked_config_folder(given))
        encoder = cls(source, precision=precision)
        vars(encoder)["folder"] = folder  # Its digest has just been taken.
        encoder.vectors([["a"]])
        return encoder

    @cached_property
    def folder(self) -> Path:
        """Where its files are. It is an error if they are missing, or have changed."""
        return folder_of(self.source, self.moved_to)

    @property
    def size(self) -> int:
        """The dimensions of one layer."""
        return int(self._loaded.model.config.hidden_size)

    def vectors(self, sentences: Sequence[Sequence[str]]) -> Vectors:
        """For the words of these sentences, end to end."""
        pieces, of_words = zip(*map(self._pieces, sentences), strict=True)
        offsets = offsets_of(map(len, sentences))
        found = np.zeros((offsets[-1], LAYERS, self.size), np.float16)
        windows = [
            window
            for number, own in enumerate(pieces)
            for window in _windows(number, len(own), self._loaded.window)
        ]
        unfinished: dict[int, list[tuple[int, torch.Tensor]]] = {}
        with one_thread(), torch.inference_mode():
            for group in _groups(windows):
                states = self._states([pieces[at][start:end] for at, start, end, _ in group])
                for (at, start, _, own), of_window in zip(group, states, strict=True):
                    parts = unfinished.setdefault(at, [])
                    parts.append((own.start, of_window[own.start - start : own.stop - start]))
                    if sum(len(part) for _, part in parts) == len(pieces[at]):
                        in_order = [part for _, part in sorted(unfinished.pop(at), key=_place)]
                        found[offsets[at] : offsets[at + 1]] = _means(in_order, of_words[at])
        return found

    def _pieces(self, forms: Sequence[str]) -> tuple[list[int], Ints]:
        """A sentence's pieces, and [word, (first, end)] those of each word."""
        words = [_shortened(form).translate(_PLAIN_QUOTES) for form in forms]
        spaces = imitated_spaces(forms)
        text = "".join(word + " " * space for word, space in zip(words, spaces, strict=True))
        text = text.removesuffix(" ").encode(errors="replace").decode()
        encoding = self._loaded.tokenizer.encode(text, add_special_tokens=False)
        if not encoding.ids:
            return [self._loaded.padding], np.tile((0, 1), (len(words), 1))
        lengths = np.array(list(map(len, words)))
        ends = np.cumsum(lengths + spaces) - spaces
        piece_starts, piece_ends = np.array(encoding.offsets).T
        # A word that no piece overlaps takes its neighbour's.
        first = np.searchsorted(piece_ends, ends - lengths, "right").clip(max=len(piece_ends) - 1)
        end = np.maximum(np.searchsorted(piece_starts, ends), first + 1)
        return encoding.ids, np.column_stack((first, end))

    def _states(self, windows: Sequence[list[int]]) -> torch.Tensor:
        """[window, piece, layer, dimension], without the opening special pieces."""
        model, _, layers, opening, closing, _, padding = self._loaded
        rows = [torch.tensor([*opening, *pieces, *closing]) for pieces in windows]
        ids = torch.nn.utils.rnn.pad_sequence(rows, batch_first=True, padding_value=padding)
        is_piece = torch.arange(ids.shape[1]) < torch.tensor(list(map(len, rows)))[:, None]
        found = model(input_ids=ids, attention_mask=is_piece.long(), output_hidden_states=True)
        kept = [found.hidden_states[layer][:, len(opening) :] for layer in layers]
        return torch.stack(kept, dim=2).float()

    @cached_property
    def _loaded(self) -> Loaded:
        with one_thread():
            return load(self.folder, self.source.name, self.precision)


@contextmanager
def one_thread() -> Iterator[None]:
    """Threads come from --jobs. torch's own would make the rounding depend on the machine."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


def _shortened(form: str) -> str:
    half = _LONGEST_WORD // 2
    return form if len(form) <= _LONGEST_WORD else form[:half] + form[-half:]


def _windows(sentence: int, pieces: int, longest: int) -> Iterator[_Window]:
    """Windows that overlap by half, so that each piece is taken from near the middle of one."""
    start = done = 0
    while start + longest < pieces:
        stop = start + longest - longest // 4
        yield _Window(sentence, start, start + longest, slice(done, stop))
        start, done = start + max(longest // 2, 1), stop
    yield _Window(sentence, max(pieces - longest, 0), pieces, slice(done, pieces))


def _groups(windows: Sequence[_Window]) -> Iterator[list[_Window]]:
    """Windows of like lengths, so that little is padding."""
    group: list[_Window] = []
    for window in sorted(windows, key=lambda each: each.end - each.start):
        if group and (len(group) + 1) * (window.end - window.start) > _PIECES_AT_ONCE:
            yield group
            group = []
        group.append(window)
    yield group


def _place(part: tuple[int, torch.Tensor]) -> int:
    return part[0]


def _means(parts: list[torch.Tensor], of_words: Ints) -> Vectors:
    """Each word's mean, from the states [piece, layer, dimension] of a sentence in parts."""
    states = torch.cat(parts)
    places, (first, end) = np.arange(len(states)), of_words.T[:, :, None]
    shares = ((places >= first) & (places < end)) / (end - first)  # [word, piece]
    means = torch.tensordot(torch.from_numpy(shares).float(), states, dims=1)
    return np.asarray(means.clamp(-6e4, 6e4).half())
