# The whole parser: train it on a treebank, and score it on the test part.
# `regind train` takes its defaults from here too.
# A config of your own needs only the keys that it changes.
study: parser
output: runs/parser  # The study's folder. `regind train` writes to its -o instead.
seed: 0

corpus:
  # A folder, a file, a name such as ud-wolof, or demo: the bundled synthetic treebank, which is the
  # default. The other keys, and the ways to choose a split, are those of rule-bodies.yaml.
  path: null
  head_rules: collins  # How bracketed trees get their heads: collins, yamada or a file.
  relations: none  # none, functions, ud or a file of rules. The last two bring their own heads.
  tags: auto

select:
  drop_tags: []
  max_length: null
  test_max_length: null
  train_size: null  # A number draws so many training sentences, by the seed.

train:
  fast: false  # true gives one small grammar and no rescoring: less accurate, and much faster.
  # A Hugging Face name such as FacebookAI/roberta-base, or a folder. It needs the extra `encoder`.
  encoder: null
  precision: auto  # Of the encoder: float32, bfloat16, or auto for the faster on this processor.
  abbreviations: null  # A file of your own, one on each line, to store beside the bundled ones.

  # These three are for the latent grammars that find the heads. With null, the treebank's size
  # chooses: a large one has more than 300,000 words to train on. A number beats `fast` too.
  members: null  # Grammars whose posteriors are averaged: 8, or 4 if large, or 0 if fast.
  iterations: null  # Of EM: 60; or if large, 20 on a quarter of the trees and then 20 on all.
  # The least posterior that keeps an item in the chart: 0.002, or 0.005 if large, or 0.01 if fast.
  # 0 keeps all.
  pruning: null
