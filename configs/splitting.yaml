# Splitting categories: the question with which Infante-Lopez and de Rijke (2004) end.
# `regind refine` takes its defaults from here too.
# A config of your own needs only the keys that it changes.
study: splitting
output: runs/splitting
seed: 0

corpus:
  # A folder, a file, ptb-sample, or demo: the bundled synthetic treebank, which is the default.
  # The other keys, and the ways to choose a split, are those of rule-bodies.yaml.
  path: null
  head_rules: collins
  relations: none  # none, functions, ud or a file of rules. The last two bring their own heads.
  tags: auto

select:
  drop_tags: []
  max_length: null
  test_max_length: null

refine:
  split: latent  # latent, lexical or parent, for `regind refine`; the study takes compare.systems.
  words: true  # false leaves the latent split with tags only.
  fast: false  # true puts the section `fast` in place of these defaults.

  # The latent split. Sizes that are multiples of 8 use the processor best.
  classes: 32  # Of each category.
  states: 32  # Of each automaton.
  members: 8  # Grammars whose posteriors are averaged. A small one more prunes their chart.
  # Tags that behave alike are merged until at most so many categories are left. The members take
  # these numbers in turn, and so make different mistakes.
  categories: [64, 26, 18, 12]
  iterations: 30  # Of EM, at most.
  pruning: 0.005  # The least posterior that keeps an item in the chart; 0 keeps all.

  lexical_words: 50  # The lexical split: how many words become tags of their own.
  parent_uses: 10  # The parent split: how often a tag must occur under a head's tag to be split.

fast:
  members: 0  # The small grammar alone.
  classes: 16  # These two are for the members that you may add.
  states: 16
  pruning: 0.01

evaluate:
  punctuation: auto  # What the UAS skips: auto, ptb, upos, unicode or none.

compare:
  # mdi is the unsplit grammar with Viterbi decoding, and mdi_posterior the same by posteriors.
  systems: [mdi, mdi_posterior, lexical, parent, latent_tags, latent_fast, latent]
