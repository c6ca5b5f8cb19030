"""Grammars with latent classes and hidden states, and their training by EM.

- An arc is a `move` times a `choice`. That takes states² + states · classes numbers, and not
  states² · classes, which makes 32 of each affordable.
- Several members average their posteriors. EM finds another optimum each time, and their mistakes
  cancel.
- Alike tags are merged into categories, whose classes then generate the tag. So rare tags share
  their evidence, and the members differ more.
- Pairs of categories seen fewer than 5 times share their parameters, so the model grows with the
  pairs that the corpus really has.
- Every distribution is smoothed toward its unsplit one, so a class with few counts behaves like its
  category.
- A lower-cased form is smoothed toward its shape: digits, a hyphen, the last two letters. An unseen
  form takes its shape's weights, or else its tag's. That needs no knowledge of the language.
- In the E-step a word's own count is left out of its form's weights. Otherwise a rare form confirms
  whichever class it fell into first.
- 0.3% of the training words have their tag hidden, so that one category learns to stand for any
  word. An unseen tag takes it if the form is unseen too; a known form takes its commonest tag.
- With dev sentences, a member stops when its likelihood there has fallen over five iterations,
  since small corpora overfit early.
"""
