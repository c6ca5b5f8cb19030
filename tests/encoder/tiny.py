"""A tiny encoder with random weights, whose window holds only a few pieces."""

import string

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="run `make test-encoder`")
transformers = pytest.importorskip("transformers")

WINDOW = 24


def save_tiny_encoder(folder, seed=0):
    """numpy draws its weights, so that they are the same with every torch."""
    letters = string.ascii_lowercase
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "the", "mill", ".", ","]
    pieces += [*letters, *(f"##{letter}" for letter in letters)]
    tokenizer = transformers.BertTokenizer(vocab={piece: at for at, piece in enumerate(pieces)})
    config = transformers.BertConfig(
        vocab_size=len(pieces),
        hidden_size=16,
        num_hidden_layers=3,
        num_attention_heads=2,
        intermediate_size=16,
        max_position_embeddings=WINDOW + 4,
    )
    model, generator = transformers.BertModel(config), np.random.default_rng(seed)
    for name, values in model.named_parameters():
        if "LayerNorm" not in name:
            values.data = torch.from_numpy(generator.normal(0, 0.2, values.shape)).float()
    model.save_pretrained(folder)
    tokenizer.save_pretrained(folder)
    return folder
