"""The encoder at work: from the words of sentences to a vector for each.

A sentence is written out as people would type it, and cut into the encoder's *pieces*. A word's
vector is the mean of those of the pieces that overlap it, in each of three layers.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
import transformers
from numpy.typing import NDArray
from transformers.models.auto.modeling_auto import MODEL_FOR_MASKED_LM_MAPPING_NAMES

from regind.annotation.encoder.source import EncoderSource, config_folder, folder_of, new_source
from regind.annotation.tokenising.imitation import imitated_spaces
from regind.annotation.tokenising.typography import CLOSING, OPENING
from regind.numeric.arrays import Ints, offsets_of
from regind.support.errors import RegindError

Vectors = NDArray[np.float16]  # [word, layer, dimension]

LAYERS = 3

_DEPTHS = (1 / 3, 1 / 2, 2 / 3)  # Syntax is clearest in the middle, so the top layers never run.
_LONGEST_WINDOW = 512
_POSITIONS_SET_ASIDE = 2  # RoBERTa's first positions are for padding.
_LONGEST_WORD = 40  # In characters. Of a longer one, the encoder sees both ends.
_PIECES_AT_ONCE = 512
_PLAIN_QUOTES = str.maketrans({OPENING: '"', CLOSING: '"', "\u2018": "'"})
_SAFELY: dict[str, Any] = {"local_files_only": True, "trust_remote_code": False}


class _Loaded(NamedTuple):
    model: Any
    tokenizer: Any  # The Rust one, which threads can share.
    layers: list[int]
    opening: list[int]  # The special pieces before and after a text.
    closing: list[int]
    window: int  # The most pieces between those.
    padding: int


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

    @classmethod
    def named(cls, given: str) -> "Encoder":
        """The encoder of a Hugging Face name or a folder, downloaded if need be, and tried."""
        source, folder = new_source(given, checked_config_folder(given))
        encoder = cls(source)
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
    def _loaded(self) -> _Loaded:
        return _load(self.folder, self.source.name)


@contextmanager
def one_thread() -> Iterator[None]:
    """Threads come from --jobs. torch's own would make the rounding depend on the machine."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


def checked_config_folder(given: str) -> Path:
    """The folder with a name's or a path's config, if that is an encoder. It fetches no weights."""
    folder = config_folder(given)
    _checked_config(folder, given)
    return folder


def _checked_config(folder: Path, name: str) -> Any:
    remedy = "Give a masked language model, such as FacebookAI/roberta-base."
    try:
        with _quietly():
            config = transformers.AutoConfig.from_pretrained(folder, **_SAFELY)
    except (OSError, ValueError, KeyError, TypeError) as error:
        cause = "transformers cannot read this model's config, and regind runs no model's own code"
        raise RegindError(cause, remedy, name) from error
    decodes = getattr(config, "is_encoder_decoder", False) or getattr(config, "is_decoder", False)
    if decodes or config.model_type not in MODEL_FOR_MASKED_LM_MAPPING_NAMES:
        raise RegindError(f"this is a {config.model_type} model, not an encoder", remedy, name)
    return config


def _load(folder: Path, name: str) -> _Loaded:
    config = _checked_config(folder, name)
    try:
        layers = [math.ceil(depth * config.num_hidden_layers - 1e-9) for depth in _DEPTHS]
        config.num_hidden_layers = layers[-1]
        with _quietly():
            tokenizer = transformers.AutoTokenizer.from_pretrained(folder, **_SAFELY)
            model, report = transformers.AutoModel.from_pretrained(
                folder,
                config=config,
                dtype=torch.bfloat16 if _has_bfloat16() else torch.float32,
                use_safetensors=True,
                output_loading_info=True,
                **_SAFELY,
            )
        cutter = tokenizer.backend_tokenizer
    except Exception as error:  # Each kind of model and of file has errors of its own.
        cause = f"the encoder cannot be loaded ({str(error).strip().partition(chr(10))[0][:200]})"
        raise RegindError(cause, "Check its files, or take another.", name) from error
    # transformers would fill the gaps at random, or make a tokenizer that knows no word.
    if any("pooler" not in key for key in report["missing_keys"]):
        raise RegindError("some of the encoder's weights are missing", "Save it again.", name)
    if not len(tokenizer.all_special_ids) < cutter.get_vocab_size() <= config.vocab_size:
        raise RegindError("the encoder has no tokenizer that fits it", "Save that too.", name)
    cutter.no_truncation()
    cutter.no_padding()
    sample = cutter.encode("a")
    own = [at for at, is_special in enumerate(sample.special_tokens_mask) if not is_special]
    opening, closing = sample.ids[: own[0]], sample.ids[own[-1] + 1 :]
    positions = getattr(config, "max_position_embeddings", _LONGEST_WINDOW) - _POSITIONS_SET_ASIDE
    window = min(positions, tokenizer.model_max_length, _LONGEST_WINDOW) - len(opening + closing)
    return _Loaded(
        model.eval(), cutter, layers, opening, closing, window, tokenizer.pad_token_id or 0
    )


def _has_bfloat16() -> bool:
    """Without instructions for it, bfloat16 is many times as slow as float32."""
    abilities = torch.cpu.get_capabilities()
    return any(abilities.get(name) for name in ("avx512_bf16", "amx_bf16", "bf16"))


@contextmanager
def _quietly() -> Iterator[None]:
    """transformers would list the top layers, which are left out on purpose."""
    settings: Any = transformers.logging
    verbosity, shows_bars = settings.get_verbosity(), settings.is_progress_bar_enabled()
    settings.set_verbosity_error()
    settings.disable_progress_bar()
    try:
        yield
    finally:
        settings.set_verbosity(verbosity)
        if shows_bars:
            settings.enable_progress_bar()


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
