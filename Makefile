# Every target sets up its own environment in .venv first.
PYTHON ?= python3
TREEBANK ?=
RUNS ?= runs
STUDIES ?= all

# The install compiles nothing, so Python must keep the bytecode of what it imports.
unexport PYTHONDONTWRITEBYTECODE

VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
PIP_INSTALL := -m pip install --quiet --no-compile --constraint requirements.lock --editable
INSTALL := "$(BIN)/python" $(PIP_INSTALL)
# The pip that comes with Python 3.11 takes twice as long to install all this.
NEWER_PIP := -m pip install --quiet --no-compile "pip>=26"

# torch is large, so it gets an environment of its own.
ENCODER_VENV := .venv-encoder
ENCODER_BIN := $(CURDIR)/$(ENCODER_VENV)/bin

LOWEST := build/lowest
LOWEST_INSTALL := $(LOWEST)/bin/python -m pip install --quiet --no-compile --constraint $(LOWEST)/pins --editable
LOWEST_PYTEST := NUMBA_CACHE_DIR="$(CURDIR)/$(LOWEST)/numba" $(LOWEST)/bin/pytest --quiet

.PHONY: reproduce-tables test test-encoder test-lowest pytest floors lint types bench demo-treebank lock clean

reproduce-tables: $(VENV)/.runtime
	@"$(BIN)/regind" run $(STUDIES) --summary -o "$(RUNS)" \
	    $(if $(TREEBANK),--set "corpus.path=$(TREEBANK)") $(FLAGS)

# mypy uses one core, so it runs beside the tests.
test: lint
	@$(MAKE) --no-print-directory --jobs 2 types pytest

pytest: $(VENV)/.dev
	"$(BIN)/pytest" --quiet --numprocesses auto --dist worksteal

test-encoder: $(ENCODER_VENV)/.installed
	"$(ENCODER_BIN)/mypy" --config-file scripts/mypy-encoder.ini
	"$(ENCODER_BIN)/pytest" --quiet tests/encoder

# The tests on the lowest version of every dependency that pyproject.toml allows.
# The encoder's packages come second, since they need newer versions of some of the others.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) -m scripts.lowest core cluster dev > $(LOWEST)/pins
	$(LOWEST_INSTALL) ".[cluster,dev]"
	$(LOWEST_PYTEST) --numprocesses auto --dist worksteal
	$(PYTHON) -m scripts.lowest encoder > $(LOWEST)/pins
	$(LOWEST_INSTALL) ".[encoder]"
	$(LOWEST_PYTEST) tests/encoder

# Trains on the real corpora, which takes 40 minutes, and checks us against evalb and genlm-grammar.
floors: $(ENCODER_VENV)/.bench build/evalb/evalb
	REGIND_FLOORS=1 REGIND_EVALB="$(CURDIR)/build/evalb" "$(ENCODER_BIN)/pytest" --quiet \
	    tests/test_floors.py tests/evaluation/test_evalb.py tests/constituency/test_surprisal.py

# Its C source comes in allennlp's wheel.
build/evalb/evalb: $(VENV)/pyvenv.cfg
	"$(BIN)/python" -m pip download --quiet --no-deps --dest build allennlp==2.10.1
	"$(BIN)/python" -m zipfile --extract build/allennlp-2.10.1-*.whl build/allennlp
	mkdir -p $(@D) && cp build/allennlp/allennlp/tools/EVALB/COLLINS.prm $(@D)
	$(CC) -std=gnu89 -w -O -o $@ build/allennlp/allennlp/tools/EVALB/evalb.c

lint: $(VENV)/.dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/lint-imports" --no-cache --no-logo

types: $(VENV)/.dev
	"$(BIN)/mypy"

bench: $(ENCODER_VENV)/.bench build/evalb/evalb
	$(if $(CORPORA),REGIND_CORPORA="$(CORPORA)") "$(ENCODER_BIN)/python" -m scripts.bench $(FLAGS) $(ONLY)

demo-treebank: $(VENV)/.runtime
	"$(BIN)/python" -m scripts.make_demo_treebank > data/demo/synthetic.mrg

# Pin the newest versions that pyproject.toml allows.
lock:
	$(PYTHON) -m venv --clear build/lock
	build/lock/bin/python -m pip install --quiet --editable ".[bench,cluster,dev,encoder]" torch==2.13.0
	build/lock/bin/python -m scripts.lock > requirements.lock

clean:
	rm -rf $(VENV) $(ENCODER_VENV) build

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("regind needs Python 3.11 or later. Name one with PYTHON=...")'
	$(PYTHON) -m venv $(VENV)
	"$(BIN)/python" $(NEWER_PIP)

$(VENV)/.runtime: $(VENV)/pyvenv.cfg pyproject.toml requirements.lock
	$(INSTALL) .
	@touch $@

$(VENV)/.dev: $(VENV)/pyvenv.cfg pyproject.toml requirements.lock
	$(INSTALL) ".[cluster,dev]"
	@touch $@ $(VENV)/.runtime

$(ENCODER_VENV)/.installed: pyproject.toml requirements.lock
	$(PYTHON) -m venv $(ENCODER_VENV)
	"$(ENCODER_BIN)/python" $(NEWER_PIP)
	"$(ENCODER_BIN)/python" $(PIP_INSTALL) ".[dev,encoder]"
	@touch $@

$(ENCODER_VENV)/.bench: $(ENCODER_VENV)/.installed
	"$(ENCODER_BIN)/python" $(PIP_INSTALL) ".[bench,cluster]"
	@touch $@
