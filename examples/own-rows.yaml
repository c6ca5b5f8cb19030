# regind run examples/own-rows.yaml --code examples/witten_bell.py
study: rule-bodies
output: runs/own-rows
compare:
  schemes: [many]
  systems: [context2, mdi_tuned]
  own:
    context3: {learner: ngram, context: 3}
    trigram: {learner: witten_bell}
